"""The list of rejected pairs, which `test`, `compare` and `network` share."""
