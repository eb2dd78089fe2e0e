"""Work that outlasts a request: answering the inbox, running queued solves, delivering the outbox."""
