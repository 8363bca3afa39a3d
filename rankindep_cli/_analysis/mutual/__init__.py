"""The test of mutual independence: from a matrix to a result, by way of `analysis.test_matrix`."""
