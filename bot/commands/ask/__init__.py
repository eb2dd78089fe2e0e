"""Arguing with a plan: what-ifs, explanations and comparisons."""
