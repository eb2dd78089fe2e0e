"""Getting requests answered and replies delivered.

`inbox` runs the command for each stored request, and `outbox` hands each stored reply to the transport. A `dispatcher`
feeds each of the two, with the help of a `poller`, and stands back in a `burst`. `progress` and `schedules` add the
messages and requests that nobody typed.
"""
