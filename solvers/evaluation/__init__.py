"""How `minimize` gets its values: the objective, its pickle, workers, a checkpoint, and Ctrl-C."""
