"""The simulations behind `tables/`. `make tables` runs them all."""

NS = (50, 100, 200)
PS = (50, 100, 200, 400, 800)
