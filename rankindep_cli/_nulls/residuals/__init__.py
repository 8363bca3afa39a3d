"""What covariates, or a series' own past, leave unexplained of each variable, with no noise."""
