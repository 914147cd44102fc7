"""How `minimize` gets its values: the objective, worker processes, a checkpoint, and Ctrl-C."""
