"""A table and what goes with it, all lined up by observation."""
