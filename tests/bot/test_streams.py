import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

from bot import streams

LINES = ["situação", "por que ÂMBAR", "e se máquina 2 parada amanhã", "três", "histórico"]


def python(script, **options):
    command = [sys.executable, "-c", f"import sys; from bot import streams; {script}"]
    return subprocess.run(command, cwd=Path(__file__).parents[2], stderr=subprocess.PIPE, **options)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252", "cp850"])
def test_piped_commands_keep_their_accents_whatever_the_system_s_encoding(encoding, monkeypatch):
    data = io.BufferedReader(io.BytesIO("\r\n".join(LINES).encode(encoding)))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(data, "cp1252"))
    assert [line.strip() for line in streams.piped_lines()] == LINES


def test_signs_that_an_encoding_lacks_keep_their_meaning():
    text = "T1 → T2: −5\xa0t… ação 水"
    script = f"streams.prepare_streams(); print({text!a}, end='')"
    for encoding, expected in (("cp850", "T1 -> T2: -5\xa0t... ação ?"), ("ascii", "T1 -> T2: -5 t... acao ?")):
        printed = python(script, stdout=subprocess.PIPE, env=os.environ | {"PYTHONIOENCODING": encoding}).stdout
        assert printed.decode(encoding) == expected


def test_on_windows_a_pipe_gets_utf8(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    with (tmp_path / "out").open("w", encoding="cp1252") as file, monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setattr(sys, "__stdout__", file)
        with streams._prepared(file) as stream:
            stream.write("ação → −5")
    assert (tmp_path / "out").read_text("utf-8") == "ação → −5"


def test_a_command_finishes_quietly_after_its_reader_has_gone():
    reading, writing = os.pipe()
    os.close(reading)
    ended = python("streams.prepare_streams(); print('x' * 10**5); print('more'); sys.exit(3)", stdout=writing)
    os.close(writing)
    assert (ended.returncode, ended.stderr) == (3, b"")
