"""What the user asks about, read once: a model, its size, its trap and its terms."""
