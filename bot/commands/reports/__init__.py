"""The commands for the floor and the manager: the week's sheet, and how a period went."""

from bot.commands.reports import report, week

COMMANDS = (*week.COMMANDS, *report.COMMANDS)
