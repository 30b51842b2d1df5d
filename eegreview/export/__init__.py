"""EDF+, BDF+, tables and PDF. No Qt."""
