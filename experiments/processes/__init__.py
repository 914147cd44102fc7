"""Worker processes and the display of progress, for runs, for users' code and for cocopp."""
