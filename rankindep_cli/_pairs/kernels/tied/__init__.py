"""The ways of `tied_kendall`. Each adds its share of Kendall's numerator to `out[draw, x, y]`."""
