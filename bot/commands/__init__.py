"""What planners can ask. Each module lists its `COMMANDS`, and `router` joins them into one table."""
