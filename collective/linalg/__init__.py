"""Exact linear algebra through primes. Knows no physics."""
