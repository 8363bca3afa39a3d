"""Screening: `analysis` plans, and `bootstrap` or `marginal` selects."""
