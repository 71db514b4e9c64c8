"""What a model can offer, one short protocol for each ability, and all that follows from them."""
