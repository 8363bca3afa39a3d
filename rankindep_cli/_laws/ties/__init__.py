"""The null law of one pair, given both its columns' ties. `columns.py` applies it."""
