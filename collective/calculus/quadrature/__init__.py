"""Integrals of a rough function against smooth ones; docs/methods/spectra.md explains the rules."""
