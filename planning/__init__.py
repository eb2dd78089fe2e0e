"""Production planning for a glass container plant. It knows nothing of Slack, databases or wording.

The public names are listed in docs/command-line.md. The rest serves `bot`, and may change.
"""
