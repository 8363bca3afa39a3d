"""Plain data: a study as it was read, the sample that is analysed, and their ranks."""
