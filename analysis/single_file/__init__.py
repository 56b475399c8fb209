"""One file of unknown kind: what it seems to hold, and its results once the user has confirmed that."""
