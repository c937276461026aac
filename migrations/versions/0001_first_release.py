"""Corpora, trees, grammars, runs and experiments."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "corpora",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("form", sa.Text(), nullable=False),
        sa.Column("trees", sa.Integer(), nullable=False),
        sa.Column("words", sa.Integer(), nullable=False),
        sa.Column("content_hash", sa.Text(), nullable=False),
        sa.Column("operation", sa.Text(), nullable=False),
        sa.Column("arguments", sa.JSON(), nullable=False),
        sa.Column("auxiliary", sa.Boolean(), nullable=False),
        sa.Column("created_at", sa.Text(), nullable=False),
        sa.Column("version", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_corpora"),
        sa.UniqueConstraint("name", name="uq_corpora_name"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "experiments",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("builtin", sa.Text()),
        sa.Column("command", sa.Text(), nullable=False),
        sa.Column("definition", sa.Text()),
        sa.Column("created_at", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_experiments"),
        sa.UniqueConstraint("name", name="uq_experiments_name"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "grammars",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("learner", sa.Text(), nullable=False),
        sa.Column("content_hash", sa.Text(), nullable=False),
        sa.Column("created_at", sa.Text(), nullable=False),
        sa.Column("conversion", sa.JSON(), nullable=False),
        sa.Column("settings", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_grammars"),
        sa.UniqueConstraint("name", name="uq_grammars_name"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "cells",
        sa.Column("experiment_id", sa.Integer(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=True),
        sa.Column("labels", sa.JSON(), nullable=False),
        sa.Column("error", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["experiment_id"], ["experiments.id"], name="fk_cells_experiment_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("experiment_id", "key", name="pk_cells"),
    )
    op.create_table(
        "corpus_parents",
        sa.Column("corpus_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("parent_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["corpus_id"], ["corpora.id"], name="fk_corpus_parents_corpus_id", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["parent_id"], ["corpora.id"], name="fk_corpus_parents_parent_id"),
        sa.PrimaryKeyConstraint("corpus_id", "position", name="pk_corpus_parents"),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_corpus_parents_parent_id", "corpus_parents", ["parent_id"])
    op.create_table(
        "grammar_arrays",
        sa.Column("grammar_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["grammar_id"], ["grammars.id"], name="fk_grammar_arrays_grammar_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("grammar_id", "name", name="pk_grammar_arrays"),
    )
    op.create_table(
        "problems",
        sa.Column("corpus_id", sa.Integer(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("file", sa.Text(), nullable=False),
        sa.Column("line", sa.Integer(), nullable=False),
        sa.Column("message", sa.Text(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["corpus_id"], ["corpora.id"], name="fk_problems_corpus_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("corpus_id", "number", name="pk_problems"),
    )
    op.create_table(
        "rules",
        sa.Column("grammar_id", sa.Integer(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("symbol", sa.Text(), nullable=False),
        sa.Column("children", sa.JSON(), nullable=False),
        sa.Column("probability", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(
            ["grammar_id"], ["grammars.id"], name="fk_rules_grammar_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("grammar_id", "number", name="pk_rules"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "runs",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("name", sa.Text()),
        sa.Column("note", sa.Text()),
        sa.Column("learner", sa.Text(), nullable=False),
        sa.Column("corpus_id", sa.Integer(), nullable=False),
        sa.Column("corpus_hash", sa.Text(), nullable=False),
        sa.Column("trained_on_id", sa.Integer(), nullable=False),
        sa.Column("test_id", sa.Integer()),
        sa.Column("options", sa.JSON(), nullable=False),
        sa.Column("seed", sa.Integer(), nullable=False),
        sa.Column("restart_count", sa.Integer(), nullable=False),
        sa.Column("versions", sa.JSON(), nullable=False),
        sa.Column("experiment_id", sa.Integer()),
        sa.Column("cell", sa.Text()),
        sa.Column("grammar_id", sa.Integer()),
        sa.Column("best_restart", sa.Integer()),
        sa.Column("log_likelihood", sa.Double()),
        sa.Column("objective", sa.Double()),
        sa.Column("measure", sa.Text()),
        sa.Column("normalised", sa.Boolean()),
        sa.Column("verdict", sa.JSON()),
        sa.Column("warnings", sa.JSON()),
        sa.Column("error", sa.Text()),
        sa.Column("started_at", sa.Text(), nullable=False),
        sa.Column("finished_at", sa.Text()),
        sa.Column("seconds", sa.Double(), nullable=False),
        sa.Column("host", sa.Text(), nullable=False),
        sa.Column("process", sa.Text(), nullable=False),
        sa.Column("heartbeat", sa.Double(), nullable=False),
        sa.CheckConstraint(
            "status IN ('running', 'finished', 'interrupted', 'failed')", name="ck_runs_status"
        ),
        sa.ForeignKeyConstraint(["corpus_id"], ["corpora.id"], name="fk_runs_corpus_id"),
        sa.ForeignKeyConstraint(
            ["experiment_id"], ["experiments.id"], name="fk_runs_experiment_id"
        ),
        sa.ForeignKeyConstraint(["grammar_id"], ["grammars.id"], name="fk_runs_grammar_id"),
        sa.ForeignKeyConstraint(["test_id"], ["corpora.id"], name="fk_runs_test_id"),
        sa.ForeignKeyConstraint(["trained_on_id"], ["corpora.id"], name="fk_runs_trained_on_id"),
        sa.PrimaryKeyConstraint("id", name="pk_runs"),
        sa.UniqueConstraint("experiment_id", "cell", name="uq_runs_experiment_id_cell"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_runs_corpus_id", "runs", ["corpus_id"])
    op.create_index("ix_runs_grammar_id", "runs", ["grammar_id"])
    op.create_index("ix_runs_status", "runs", ["status"])
    op.create_index("ix_runs_test_id", "runs", ["test_id"])
    op.create_index("ix_runs_trained_on_id", "runs", ["trained_on_id"])
    op.create_table(
        "trees",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("corpus_id", sa.Integer(), nullable=False),
        sa.Column("source_id", sa.Integer()),
        sa.Column("file", sa.Text(), nullable=False),
        sa.Column("line", sa.Integer(), nullable=False),
        sa.Column("length", sa.Integer(), nullable=False),
        sa.Column("depth", sa.Integer(), nullable=False),
        sa.Column("wh", sa.Boolean(), nullable=False),
        sa.Column("trace", sa.Boolean(), nullable=False),
        sa.Column("kind", sa.Text()),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("metadata", sa.JSON()),
        sa.Column("body", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["corpus_id"], ["corpora.id"], name="fk_trees_corpus_id", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["source_id"], ["trees.id"], name="fk_trees_source_id"),
        sa.PrimaryKeyConstraint("id", name="pk_trees"),
    )
    op.create_index("ix_trees_corpus_id", "trees", ["corpus_id"])
    op.create_index("ix_trees_source_id", "trees", ["source_id"])
    op.create_table(
        "corpus_trees",
        sa.Column("corpus_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("tree_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["corpus_id"], ["corpora.id"], name="fk_corpus_trees_corpus_id", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["tree_id"], ["trees.id"], name="fk_corpus_trees_tree_id"),
        sa.PrimaryKeyConstraint("corpus_id", "position", name="pk_corpus_trees"),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_corpus_trees_tree_id", "corpus_trees", ["tree_id"])
    op.create_table(
        "gaps",
        sa.Column("tree_id", sa.Integer(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column("position", sa.Text(), nullable=False),
        sa.Column("filler", sa.Text()),
        sa.Column("distance", sa.Integer()),
        sa.Column("path", sa.Text()),
        sa.ForeignKeyConstraint(
            ["tree_id"], ["trees.id"], name="fk_gaps_tree_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("tree_id", "number", name="pk_gaps"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "metrics",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("value", sa.Double()),
        sa.ForeignKeyConstraint(
            ["run_id"], ["runs.id"], name="fk_metrics_run_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("run_id", "name", name="pk_metrics"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "restarts",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("seed", sa.Integer(), nullable=False),
        sa.Column("stop_reason", sa.Text()),
        sa.Column("log_likelihood", sa.Double()),
        sa.Column("objective", sa.Double()),
        sa.Column("metrics", sa.JSON()),
        sa.Column("saved_iterations", sa.Integer(), nullable=False),
        sa.Column("saved_state", sa.LargeBinary()),
        sa.ForeignKeyConstraint(
            ["run_id"], ["runs.id"], name="fk_restarts_run_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("run_id", "number", name="pk_restarts"),
    )
    op.create_table(
        "run_grammars",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("grammar_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["grammar_id"], ["grammars.id"], name="fk_run_grammars_grammar_id"),
        sa.ForeignKeyConstraint(
            ["run_id"], ["runs.id"], name="fk_run_grammars_run_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("run_id", "grammar_id", name="pk_run_grammars"),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_run_grammars_grammar_id", "run_grammars", ["grammar_id"])
    op.create_table(
        "run_tags",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("tag", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["run_id"], ["runs.id"], name="fk_run_tags_run_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("run_id", "tag", name="pk_run_tags"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "tree_chunks",
        sa.Column("first_tree_id", sa.Integer(), nullable=False),
        sa.Column("trees", sa.Integer(), nullable=False),
        sa.Column("nodes", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["first_tree_id"], ["trees.id"], name="fk_tree_chunks_first_tree_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("first_tree_id", name="pk_tree_chunks"),
    )
    op.create_table(
        "iterations",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("restart", sa.Integer(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("stage", sa.Text(), nullable=False),
        sa.Column("log_likelihood", sa.Double()),
        sa.Column("objective", sa.Double()),
        sa.Column("metrics", sa.JSON()),
        sa.ForeignKeyConstraint(
            ["run_id", "restart"],
            ["restarts.run_id", "restarts.number"],
            name="fk_iterations_run_id_restart",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("run_id", "restart", "number", name="pk_iterations"),
        sqlite_with_rowid=False,
    )
