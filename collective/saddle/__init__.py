"""The limit of large N: the public call and its result."""
