"""Lagrangian lower bounds, and the branch and bound that turns them into proofs.

Whatever ties the machines together is written as rows (`covers`, `shared_limits`, `subtours`), and each row gets a
price, its Lagrange multiplier, in place of being enforced. Each machine is then a shortest-path problem of its own
(`paths`), and the sum is a lower bound for any prices. `volume` looks for the prices that give the highest bound.
`tree` branches by fixing the machines' first runs, and `fixing` writes the rows for what is then left (a `node`).
"""
