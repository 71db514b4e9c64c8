"""Bounds whose proofs are checked in exact arithmetic."""
