"""The plant's rules, one module for each.

A rule's module says how it is checked or priced, what MIP rows it has, how a diagnosis relaxes and repairs it, and
what it explains about a plan. `base` describes those parts, and `registry` lists the rules. The evaluator, the MIP
formulations and the diagnosis work through that list. Nothing here imports a solver.

"Adding a rule" in docs/architecture.md names the other places that a new rule touches. Numbers in brackets, such as
(3.5), are equations of the paper cited in docs/model.md.
"""
