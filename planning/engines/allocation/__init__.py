"""A lower bound for long horizons: lot sizing as facility location (Krarup and Bilde, 1977), relaxed by prices.

An article's demand is cut into `lots`, and each lot gets a price in place of having to be made. A run earns the prices
of the best lots that its output can fill, less what their lateness costs. Each machine is then a shortest-path problem
(`earnings`), and `ascent` looks for the prices that give the highest bound.
On a site, `stops` adds idle stretches to the paths, and `branching` splits the colour calendars into `outlines`.

Unlike the covers in `engines.bound`, this stops a fraction of a long run from standing in for all of an article's later
runs. It is weaker for the first run, and has no tree, so it proves no plan optimal.
"""
