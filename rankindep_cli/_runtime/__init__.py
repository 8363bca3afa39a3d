"""Threads, the cluster, memory, progress, files, cached machine code, errors and wording."""
