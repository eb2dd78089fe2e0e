"""Simulated annealing on each machine's list of runs. It finds good plans, and proves nothing.

`moves` proposes a change, `pricing` finds what it costs, `anneal` accepts or rejects it, and `population` decides the
temperatures and which plans to carry on from. The `site_` modules do the same for a plant with site rules.
"""
