"""Worker processes and their progress, for runs, for questions to users' code and for cocopp."""
