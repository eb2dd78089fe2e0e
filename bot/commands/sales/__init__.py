"""The commands for sales: what can be promised, and when each order is expected."""

from bot.commands.command import Command

COMMANDS: tuple[Command, ...] = ()
