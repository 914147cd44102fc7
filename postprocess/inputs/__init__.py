"""Finding, fetching and reading the data of a report. Every format becomes the model's trials."""
