"""Linear algebra: exact through primes, in balls, and in floats. Knows no physics."""
