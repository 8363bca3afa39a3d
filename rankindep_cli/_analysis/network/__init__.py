"""Which related pairs the other variables do not explain."""
