"""d real vectors with N components, of which only the invariants under O(N) are kept."""
