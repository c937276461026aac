"""The SQLite store: the only code that touches the tables or opens a transaction."""
