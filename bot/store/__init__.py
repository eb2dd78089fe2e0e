"""All durable state, in SQLite or PostgreSQL: each conversation's plant, and the inbox, job queue and outbox."""
