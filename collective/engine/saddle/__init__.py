"""What is true of every model at N = ∞, where the fields rest at a minimum of V_eff."""
