"""The analysis as people get it: the HTML page and the CSV files."""
