"""Questions about plans: what if, why, and how two of them differ."""
