"""Stored null tables as users meet them: building, listing, summarising and pruning."""
