"""The table of models, and a folder with the physics of each."""
