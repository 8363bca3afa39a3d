"""The null law of one pair, given both its columns' ties. `judged.JudgedColumns` applies it."""
