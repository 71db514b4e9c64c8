"""What follows from joining and splitting: the Laplacian, completions and moments."""
