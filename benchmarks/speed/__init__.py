"""What `make bench` measures. All data are generated."""
