"""Numerical analysis: quadrature, the radial equation, descent and extrapolation."""
