"""The analysis as people get it: the HTML page, the CSV files and the files for a paper."""
