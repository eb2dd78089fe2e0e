"""Simulated annealing on runs: finds plans, proves nothing."""
