"""Commands for running the plant from day to day: publishing, the morning post, alerts and App Home."""
