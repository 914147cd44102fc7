"""Work that both runs solvers and analyses the results, such as the papers' replications."""
