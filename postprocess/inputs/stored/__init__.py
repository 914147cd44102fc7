"""Reading bbobkit's own experiments and packages, which hold settings and records beside logs."""
