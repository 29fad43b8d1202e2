"""A lake as one file of N-Quads, and the way back from such a file into a lake."""
