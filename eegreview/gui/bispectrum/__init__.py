"""The bispectrum pane."""
