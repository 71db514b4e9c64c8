"""Words, fields, polynomials, the Γ basis, and reading and writing expressions."""
