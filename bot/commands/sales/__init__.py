"""The commands for sales: what can be promised, and when each order is expected."""

from bot.commands.sales import booking, orders, promise

COMMANDS = (*promise.COMMANDS, *booking.COMMANDS, *orders.COMMANDS)
