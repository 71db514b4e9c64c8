"""From truncations to the physical energies, with their errors."""
