"""`inspect`: what a table holds, and what to run on it. Nothing here may load a kernel."""
