"""Bounds on the ground energy at finite N, from trial states."""
