"""The report's figures: how one is described, and how it is drawn."""
