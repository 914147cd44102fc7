"""Making a report from end to end, and replacing the last one only when needed and whole."""
