"""For the operator: health, metrics, checks, backups and retention."""
