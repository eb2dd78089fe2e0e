"""Production planning for a glass container plant. It knows nothing of Slack, databases or wording."""
