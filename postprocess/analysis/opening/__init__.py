"""The sentences at the top of a report. Under chance alone, they rarely name anyone."""
