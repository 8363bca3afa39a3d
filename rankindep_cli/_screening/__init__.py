"""Screening: which of many variables depend on one."""
