"""Small dialogs, and what the larger ones are made from."""
