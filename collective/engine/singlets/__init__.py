"""What follows from both: Gram matrices, orthonormal states and the elements of operators."""
