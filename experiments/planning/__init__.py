"""From what a user types to validated plans, with their settings and names."""
