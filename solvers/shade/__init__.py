"""The SHADE family: its generation and models, R-SHADE, SHADE-LM and SHADE-ILS."""
