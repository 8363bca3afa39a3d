"""Signs that a table, read as it is written, is not what the user means."""
