"""From readings to kilograms (EPA-453/R-95-017; Allegato H, appendix A)."""
