"""The classical energy of any model, and the one search for its wells."""
