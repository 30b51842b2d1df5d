"""Text files: their encodings, tables, clock times, and recordings kept as columns of samples."""
