"""What follows from counting and evaluation: generators, primaries, secondaries, reduction."""
