"""Error rates and power on generated data with ties, gaps, groups, covariates and serial rows."""
