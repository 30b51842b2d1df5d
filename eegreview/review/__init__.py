"""A reader's marks and decisions, their undo, and the file that keeps them. No Qt."""
