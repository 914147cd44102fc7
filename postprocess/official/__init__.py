"""cocopp's official pages, drawn from the model's trials in child processes."""
