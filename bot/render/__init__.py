"""Turning results into messages, charts and workbooks."""
