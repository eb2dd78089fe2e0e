"""Production planning for a glass container plant. It knows nothing of Slack, databases or wording.

The public names are listed in docs/command-line.md. All others are there for `bot`, and may change.
"""
