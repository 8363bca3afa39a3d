"""Which pairs' taus differ between two groups of rows."""
