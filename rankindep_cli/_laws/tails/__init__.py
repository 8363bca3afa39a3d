"""The null law of one pair without ties. `lookup.pair_tail` picks the best way to find it."""
