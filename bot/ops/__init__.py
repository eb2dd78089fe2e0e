"""Tools for the operator: the health and metrics endpoints, `doctor`, and backups."""
