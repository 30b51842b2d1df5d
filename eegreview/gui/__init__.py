"""The window: views of the other packages."""
