"""Commands that question a plan: what-ifs, explanations and comparisons."""
