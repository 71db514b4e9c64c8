"""The ring of invariants: counting, secondaries, reduction, towers and saved results."""
