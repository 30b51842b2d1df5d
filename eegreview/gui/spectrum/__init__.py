"""The spectrum pane, and the parts that the bispectrum pane shares with it."""
