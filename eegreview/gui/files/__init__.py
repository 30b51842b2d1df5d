"""Dialogs about the open file: its details and channels, importing onto it, and exporting it."""
