"""Rank-correlation tests of independence."""

__version__ = "1.0.0"
