"""What all solvers stand on: ask/tell, the box, options, errors and compilation."""
