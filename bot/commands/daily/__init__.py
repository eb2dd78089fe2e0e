"""Running the plant from day to day: publishing, the morning post, alerts and Home."""
