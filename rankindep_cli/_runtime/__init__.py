"""Threads, the cluster, memory, progress, files, errors and wording."""
