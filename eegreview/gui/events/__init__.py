"""The list of marks and proposals."""
