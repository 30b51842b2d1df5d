"""What the spectrum and bispectrum panes share."""
