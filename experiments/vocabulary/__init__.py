"""The terms that all other folders share: settings, names, records, errors and suites."""
