import gc
import os

import pytest


def pytest_collection_finish(session):
    """Let the workers of a whole run compile different kernels. They share the disk cache, so that halves the wait."""
    if worker := os.environ.get("PYTEST_XDIST_WORKER"):
        from planning.engines.strategy import kernel_loaders

        for load in kernel_loaders(for_site=worker[-1] in "13579"):
            load()
    # Going through the tests, the libraries and the compiled code again and again would take a tenth of the run.
    gc.freeze()
    gc.set_threshold(20_000, 20, 20)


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
