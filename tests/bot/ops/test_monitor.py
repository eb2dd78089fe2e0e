import json
import socket
from contextlib import closing
from http.client import HTTPConnection

import pytest
from prometheus_client.parser import text_string_to_metric_families
from sqlalchemy import text, update

from bot.ops.monitor import monitoring
from bot.settings import Config, SettingsError
from bot.store import schema
from tests.tasks import Scripted, submit


def get(port, path):
    with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        connection.request("GET", path)
        response = connection.getresponse()
        return response.status, response.read().decode()


def failing(port):
    status, body = get(port, "/health")
    return status, [name for name, passed in json.loads(body)["checks"].items() if not passed]


def test_health_names_what_is_wrong(make_chat):
    chat, connected = make_chat(metrics_port=0), [True]
    with monitoring(chat.runtime, lambda: connected[0]) as port:
        assert failing(port) == (200, [])
        connected[0] = False
        assert failing(port) == (503, ["slack"])
        chat.runtime.accept(chat.request("help"))
        chat.runtime.database.change(update(schema.inbox).values(at=1))
        assert failing(port) == (503, ["slack", "answering"])
        chat.runtime.database.change(text("DROP TABLE inbox"))
        assert failing(port) == (503, ["slack", "database", "answering"])
        assert (get(port, "/metrics")[0], get(port, "/")[0]) == (200, 404)


def test_metrics_follow_the_work(make_chat):
    chat = make_chat(metrics_port=0)

    def read():
        families = text_string_to_metric_families(get(port, "/metrics")[1])
        return {(each.name, *each.labels.values()): each.value for family in families for each in family.samples}

    with monitoring(chat.runtime, lambda: True) as port:
        before = read()
        submit(chat, Scripted())
        chat.runtime.accept(chat.request("help"))
        changed = {key: value - before[key] for key, value in read().items()}
    watched = ("glassplan_requests_total",), ("glassplan_jobs", "queued"), ("glassplan_waiting", "inbox")
    assert [changed[key] for key in watched] == [1, 1, 1]


def test_a_port_that_is_taken_stops_the_bot_only_if_it_was_chosen(chat, caplog):
    assert Config().metrics_host == "127.0.0.1"
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        chat.runtime.config = Config.model_construct(set(), metrics_port=port)
        with monitoring(chat.runtime, lambda: True) as served:
            assert served is None and "cannot serve /health" in caplog.text
        chat.runtime.config = Config(metrics_port=port)
        with pytest.raises(SettingsError, match="METRICS_PORT"), monitoring(chat.runtime, lambda: True):
            pass
