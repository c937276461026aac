"""The schema of a store, as Alembic migrations."""
