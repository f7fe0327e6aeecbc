"""The RCE and the FKPP equation. Every start is symmetric, so only x ≥ 0 is solved."""
