"""Tree values, their labels and traces, readers, writers and conversions."""
