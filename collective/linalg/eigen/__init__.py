"""The lowest eigenvalues of Hermitian operators; docs/methods/spectra.md explains the stages."""
