"""The languages that are written by hand, and in `described` the one that follows from any description."""
