from tests.services import bot, config, database, group, setup  # noqa: F401
