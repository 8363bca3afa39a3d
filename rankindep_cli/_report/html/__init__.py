"""The page that --html writes: one file, for any of the analyses."""
