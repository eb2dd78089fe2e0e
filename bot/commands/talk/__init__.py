"""Understanding messages that are no command: questions, statements, follow-ups and greetings."""
