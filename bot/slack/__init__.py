"""Slack as a transport: `listen` brings requests in, and `SlackTransport` takes messages and files out."""

from bot.slack.connection import Connection, listen
from bot.slack.doctor import Check, check_slack
from bot.slack.transport import SlackTransport

__all__ = ["Check", "Connection", "SlackTransport", "check_slack", "listen"]
