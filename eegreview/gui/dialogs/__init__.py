"""The small dialogs of reading."""
