"""Mean-variance mapping optimisation."""
