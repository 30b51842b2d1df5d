"""The algorithms: arrays in, arrays or events out. No Qt and no files."""
