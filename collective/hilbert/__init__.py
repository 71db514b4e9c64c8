"""Fock truncations, operator matrices, spectra and thermodynamics."""
