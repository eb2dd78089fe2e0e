"""A plant from one day to the next: rolling forward, counts, steady replans, and which alerts are news."""
