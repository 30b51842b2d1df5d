"""Panes that show what the cleaners found and did."""
