"""Methods with a set of elite solutions: path relinking, scatter search and their parts."""
