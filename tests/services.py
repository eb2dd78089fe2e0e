"""Fixtures that run a test on both set-ups: SQLite alone, and the PostgreSQL and Redis that `.ci/services` starts."""

import os
import secrets
from contextlib import closing, contextmanager

import pytest

from bot.settings import Config
from bot.store import migrations
from bot.store.database import Database

NO_SLACK = "http://127.0.0.1:9/"


@contextmanager
def group_settings():
    """Yield the URLs of a new PostgreSQL database, and of an empty Redis one that no parallel test uses."""
    postgres, redis_url = os.environ.get("TEST_POSTGRES_URL"), os.environ.get("TEST_REDIS_URL")
    if not (postgres and redis_url):
        pytest.skip("needs PostgreSQL and Redis: run under .ci/services")
    import psycopg
    from redis import Redis

    name = f"test_{secrets.token_hex(6)}"
    redis_url += f"/{os.environ.get('PYTEST_XDIST_WORKER', 'gw0').removeprefix('gw')}"
    with psycopg.connect(postgres, autocommit=True) as admin, Redis.from_url(redis_url) as redis:
        redis.flushdb()
        admin.execute(f"CREATE DATABASE {name}")
        try:
            yield {"database_url": f"{postgres.rpartition('/')[0]}/{name}", "redis_url": redis_url}
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def group():
    with group_settings() as settings:
        yield settings


@pytest.fixture(params=["sqlite", "postgresql"])
def setup(request):
    """The settings of each set-up in turn."""
    return request.getfixturevalue("group") if request.param == "postgresql" else {}


@pytest.fixture
def config(setup, tmp_path):
    return Config(data_dir=tmp_path / "data", slack_api_url=NO_SLACK, **setup)


@pytest.fixture
def database(config):
    with closing(Database(config)) as database:
        with database.transaction() as connection:
            migrations.upgrade(connection)
        yield database


@pytest.fixture
def bot(make_chat, setup):
    """A `Chat` like the `chat` fixture, once on each set-up."""
    return make_chat(**setup)
