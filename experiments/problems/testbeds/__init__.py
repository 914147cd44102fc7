"""The test beds of the papers. Each module holds one, as `BED`."""
