"""The page that `html=` writes: one file that needs no network, for any analysis that lists."""
