"""What is measured on runs that algorithms have in common: run times, ECDFs and errors."""
