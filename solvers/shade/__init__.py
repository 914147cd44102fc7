"""Differential evolutions: their shared generation and models, R-SHADE, SHADE-LM and SHADE-ILS."""
