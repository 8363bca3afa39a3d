"""Kernels that each compute one coefficient, without ties."""
