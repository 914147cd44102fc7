"""bbobkit's own experiments and packages, which say more than their logs do."""
