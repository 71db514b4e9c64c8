"""Argument checks, limits, display, files and parallel work. Knows no mathematics."""
