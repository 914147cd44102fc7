"""What all solvers stand on: ask/tell, the box, options, errors, compilation and the registry."""
