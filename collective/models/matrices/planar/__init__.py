"""Matrices at N = ∞, in the fields τ(w) = tr(w)/N^(1 + |w|/2).

docs/methods/large-n.md has the method.
"""
