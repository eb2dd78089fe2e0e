"""What a conversation's versions and publications say of a running plant. Nothing here answers a request."""
