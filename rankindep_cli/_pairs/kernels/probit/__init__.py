"""Each variable as the levels of a normal one, whose mean and spread follow some covariates."""
