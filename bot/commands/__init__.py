"""The chat commands.

Each module in `data`, `plan`, `ask` and `daily` lists its commands in `COMMANDS`, and `router` joins these lists into
one table. A command is a function of a `Turn` and the words that were typed. Slow work goes into a `Task`.
"""
