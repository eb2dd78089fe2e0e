"""Lagrangian lower bounds, and the branch and bound that turns them into proofs."""
