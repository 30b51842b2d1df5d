"""The spectrum pane."""
