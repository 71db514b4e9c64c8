"""Bounds from the positivity of means of words: the bootstrap, and sums of squares."""
