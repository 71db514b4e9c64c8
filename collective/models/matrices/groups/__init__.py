"""One small class for each gauge group. `Group` lists what it must state."""
