"""The glassplan application: chat commands, their transports, the store and the queue."""
