"""The demo campaigns of a station and a bench, written from the simulated world."""
