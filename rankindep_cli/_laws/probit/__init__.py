"""Each variable's fit to the covariates."""
