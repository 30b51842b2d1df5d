"""Vendors' formats, mostly through MNE, with what it leaves out: gaps, and who the patient is."""
