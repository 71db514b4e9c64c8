"""The cohomology of a supercharge, and which of its classes exist only at finite N."""
