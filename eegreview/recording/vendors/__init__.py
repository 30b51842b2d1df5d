"""Formats that MNE reads, with what it leaves out: gaps, and who the patient is."""
