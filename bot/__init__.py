"""The glassplan application: chat commands, the transports that carry them, the store and the job queue."""
