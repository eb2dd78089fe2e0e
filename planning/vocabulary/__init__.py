"""Dates, numbers and units as planners write them, in English and Portuguese. Files and chat both read them here.

Each value has one interpreter, and there are two ways to reach it. A `read_*` function takes text that holds
nothing but the value, such as a cell. A `find_*` function takes a sentence and a position in it, works out where a
value that starts there could end, and passes that stretch to the same interpreter.

A cell can be read more loosely than a sentence, because its column already says what kind of value it holds:
`46400` is a date in a date column, but an amount in a sentence.
"""
