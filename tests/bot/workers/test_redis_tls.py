"""Both connections to a `rediss://` server, against a Redis on loopback with a certificate of its own."""

import shutil
import socket
import subprocess
from contextlib import closing, suppress

import pytest

from bot.settings import Config
from tests.fake_slack import free_port, wait_until

pytest.importorskip("celery")
pytestmark = pytest.mark.skipif(
    not (shutil.which("redis-server") and shutil.which("openssl")), reason="needs redis-server and openssl"
)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """The port of a Redis whose certificate names `127.0.0.1` alone, and the path of that certificate."""
    folder, port = tmp_path_factory.mktemp("tls"), free_port()
    certify = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out ca.pem"
    names = "-subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(f"{certify} {names}".split(), cwd=folder, check=True, capture_output=True)
    serve = f"redis-server --bind 127.0.0.1 --port 0 --tls-port {port} --tls-auth-clients no"
    keys = "--tls-cert-file ca.pem --tls-key-file key.pem"

    def is_listening():
        if redis.poll() is not None:
            pytest.skip("this Redis has no TLS")
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return True

    with subprocess.Popen(f"{serve} {keys}".split(), cwd=folder, stdout=subprocess.DEVNULL) as redis:
        try:
            wait_until(is_listening)
            yield port, folder / "ca.pem"
        finally:
            redis.kill()


def by_roster(config):
    from bot.workers.celery_pool import HostRegistry

    with closing(HostRegistry(config)) as registry:
        registry.hosts()


def by_celery(config):
    from bot.workers.celery_pool import celery_app

    with closing(celery_app(config)) as app, app.connection_for_write() as connection:
        connection.ensure_connection(max_retries=0)


@pytest.mark.parametrize("connect", [by_roster, by_celery])
@pytest.mark.parametrize(
    ("place", "fault"),
    [
        ("127.0.0.1:{port}/0", "certificate verify failed"),
        ("localhost:{port}/0?ssl_ca_certs={authority}", "Hostname mismatch"),
        ("127.0.0.1:{port}/0?ssl_ca_certs={authority}", ""),
        ("127.0.0.1:{port}/0?ssl_cert_reqs=none", ""),
    ],
)
def test_the_certificate_and_its_name_are_checked_unless_the_url_says_not_to(server, connect, place, fault):
    port, authority = server
    url = "rediss://" + place.format(port=port, authority=authority)
    config = Config(redis_url=url, database_url="postgresql://127.0.0.1:9/unused")
    if fault:
        with pytest.raises(Exception, match=fault):
            connect(config)
    else:
        connect(config)
