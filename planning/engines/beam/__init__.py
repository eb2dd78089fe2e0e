"""Beam search in calendar order. It builds whole plans, and proves nothing.

`sweep` extends many partial plans by a day at a time, and `selection` keeps the most promising. To compare them it
needs the cost of the days to come. That is estimated article by article: machine-days, changeovers and the furnace get
`prices`, and `values` then finds each article's cheapest future from any day and any output so far. `use` tells what
those futures take of the plant, and `market` moves the prices until that matches what the plant has. `rebuilding`
decides which sweeps to make. `site_lines` and `site_sweep` add a site's rules, for one calendar of colours at a time.
"""
