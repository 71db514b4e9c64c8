"""The Hamiltonian, its eigenstates, its measure and its projectors."""
