"""EDF, EDF+, BDF and BDF+ (Kemp et al. 1992; Kemp and Olivan 2003), read leniently."""
