"""Bosons at N = ∞: the equations of Gross and Pitaevskii, and of Bogoliubov."""
