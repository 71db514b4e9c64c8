"""The lowest eigenvalues of Hermitian operators; docs/methods.md explains the stages."""
