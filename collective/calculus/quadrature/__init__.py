"""Integrals of a rough function against smooth ones; docs/methods.md explains the rules."""
