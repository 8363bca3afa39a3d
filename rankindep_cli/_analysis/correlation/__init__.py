"""The whole matrix of one coefficient, by way of `analysis.correlate`."""
