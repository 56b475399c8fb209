"""One driver per file. `registry` gives them their short names."""
