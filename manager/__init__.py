"""treebench's Python API. Only the names in `__all__` are public; other import paths are internal.

They load on first use, so that the command line, which lives in this package, starts quickly.
"""

from typing import TYPE_CHECKING

__all__ = [
    "Corpus",
    "Experiment",
    "Grammar",
    "NotFoundError",
    "Progress",
    "Rule",
    "Run",
    "RunHistory",
    "Sentence",
    "Store",
    "TreebenchError",
    "UsageError",
    "annotate_run",
    "backup_store",
    "check_store",
    "compact_store",
    "compare_runs",
    "convert_corpus",
    "corpus_problems",
    "corpus_statistics",
    "corpus_text",
    "count_matches",
    "count_patterns",
    "cross_validate",
    "delete_corpus",
    "delete_experiment",
    "delete_grammar",
    "delete_runs",
    "describe_corpus",
    "describe_grammar",
    "diff_grammars",
    "evaluate_grammar",
    "export_corpus",
    "export_grammar",
    "failed_cells",
    "filter_corpus",
    "find_matches",
    "generate_corpus",
    "get_corpus",
    "get_experiment",
    "get_grammar",
    "get_run",
    "grammar_text",
    "grammar_to_nltk",
    "import_corpus",
    "import_grammar",
    "import_trees",
    "learn",
    "list_corpora",
    "list_experiments",
    "list_grammars",
    "list_runs",
    "match_frequencies",
    "merge_corpora",
    "open_store",
    "parse",
    "parse_corpus",
    "query_sql",
    "read_macros",
    "read_patterns",
    "read_trees",
    "rename_corpus",
    "report_corpora",
    "report_experiment",
    "report_runs",
    "rerun",
    "resume",
    "run_demo",
    "run_experiment",
    "run_history",
    "sample_corpus",
    "split_corpus",
]

if TYPE_CHECKING:
    from manager.api import *
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'manager' has no attribute {name!r}")
        _refuse_shadowing()
        from manager import api

        return getattr(api, name)

    def __dir__() -> list[str]:
        return __all__


def _refuse_shadowing() -> None:
    """Python prefers a `models.py` beside the user's script to the package that we install."""
    from importlib.util import find_spec
    from pathlib import Path

    for package in ("models", "migrations", "reports"):
        found = find_spec(package)
        if found and Path(found.origin or "").parent != Path(__file__).parent.with_name(package):
            raise ImportError(
                f"{found.origin or f'A folder named {package}'} hides treebench's own {package!r} "
                "package. Rename it, or run Python with -P."
            )
