"""The open file: opening and saving it, its details and channels, importing onto it, and exporting it."""
