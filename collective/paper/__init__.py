"""The paper by de Mello Koch, Jevicki, Kemp and Rudra, recomputed claim by claim."""
