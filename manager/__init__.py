"""The public Python API of treebench."""
