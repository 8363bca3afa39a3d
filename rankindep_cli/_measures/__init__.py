"""How a pair is measured. Each measure scores a tile of pairs, and a scan covers them all."""
