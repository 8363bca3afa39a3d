"""The null law of one pair, with and without ties and covariates, and the files that store laws."""
