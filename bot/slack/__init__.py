"""Slack as a transport: `listen` brings requests in, and `SlackTransport` takes messages and files out."""

from bot.slack.connection import Connection, listen
from bot.slack.doctor import check_slack
from bot.slack.transport import SlackTransport

__all__ = ["Connection", "SlackTransport", "check_slack", "listen"]
