"""The simulations behind `tables/`. `make tables` runs them all."""

# A null table is shipped for each of these numbers of observations, by each number of variables.
NS = (50, 100, 200)
PS = (50, 100, 200, 400, 800)
