"""The page of traces on the screen."""
