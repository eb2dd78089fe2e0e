"""A planning level of its own for colours. A calendar says which colour each furnace has on each day.

A colour change costs as much as a hundred changeovers, and moves every run on its furnace. So no small move can try
one. `estimate` prices a calendar in microseconds from the demand for each colour as a whole, and `drafting` anneals
calendars on that estimate. The beam then plans each promising one in full, on the data from `calendars`.
"""
