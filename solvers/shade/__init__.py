"""Differential evolutions of our own: SHADE's generation and models, R-SHADE, SHADE-LM and SHADE-ILS."""
