import pytest


@pytest.fixture
def make_chat(tmp_path):
    """`make_chat(planners=("ana",))` starts a bot with those settings."""
    from tests.chat import Chat  # here, so that the solver tests need none of the bot's dependencies

    chats = []

    def make(**settings):
        chats.append(Chat(tmp_path / f"data-{len(chats)}", **settings))
        return chats[-1]

    yield make
    for each in chats:
        each.runtime.stop()


@pytest.fixture
def chat(make_chat):
    return make_chat()
