import errno
import os
import sys
import tempfile
from pathlib import Path

import pytest

from bot.saving import Saved, save_files

OLD = {"plan.csv": b"old plan", "plan.xlsx": b"old workbook"}
NEW = {"plan.csv": b"new plan", "schedule.png": b"new chart", "plan.xlsx": b"new workbook"}


@pytest.fixture
def out(tmp_path, monkeypatch):
    (tmp_path / "tmp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "tmp"))
    save_files(tmp_path / "out", OLD)
    return tmp_path / "out"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def refuse(monkeypatch, method, when, code=errno.EACCES):
    usual = getattr(Path, method)

    def refusing(path, *arguments, **options):
        if arguments and when(path, arguments[0]):
            raise OSError(code, "Refused")
        return usual(path, *arguments, **options)

    monkeypatch.setattr(Path, method, refusing)


def test_files_are_replaced_and_keep_their_mode(out):
    (out / "plan.csv").chmod(0o660)
    mode = (out / "plan.csv").stat().st_mode
    assert save_files(out, NEW) == Saved(tuple(out / name for name in NEW))
    assert contents(out) == NEW and (out / "plan.csv").stat().st_mode == mode


@pytest.mark.parametrize("step", ["open", "replace"])
def test_one_locked_file_keeps_all_the_old_ones_and_the_new_get_numbers(out, monkeypatch, step):
    """Excel refuses to let the file be opened for writing, and other programs only to let it be replaced."""
    refuse(monkeypatch, step, lambda path, more: out / "plan.xlsx" == (path if more == "r+b" else more))
    saved = save_files(out, NEW)
    assert (saved.failure.path, saved.failure.cause) == (out / "plan.xlsx", "file")
    assert [path.read_bytes() for path in saved.paths] == list(NEW.values())
    assert contents(out) == OLD | {name.replace(".", " (2)."): data for name, data in NEW.items()}
    assert save_files(out, NEW).paths[0].name == "plan (3).csv"


def test_on_a_full_disk_the_old_files_stay_whole_and_the_new_go_elsewhere(out, monkeypatch):
    refuse(monkeypatch, "write_bytes", lambda path, data: path.parent == out and b"workbook" in data, errno.ENOSPC)
    saved = save_files(out, NEW)
    assert saved.failure.cause == "full" and contents(out) == OLD and contents(saved.paths[0].parent) == NEW


def test_without_any_place_to_write_the_folder_is_named(out, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(out / "plan.csv"))
    saved = save_files(out / "plan.csv", NEW)
    assert (saved.paths, saved.failure.path, saved.failure.cause) == ((), out / "plan.csv", "folder")


@pytest.mark.skipif(sys.platform == "win32", reason="no named pipes among files")
def test_a_link_is_followed_but_only_to_an_ordinary_file(out, tmp_path):
    (out / "schedule.png").symlink_to(tmp_path / "shared.png")
    assert save_files(out, NEW).failure is None and (tmp_path / "shared.png").read_bytes() == b"new chart"
    (tmp_path / "shared.png").unlink()
    os.mkfifo(tmp_path / "shared.png")
    assert save_files(out, NEW).failure.cause == "file" and (tmp_path / "shared.png").is_fifo()
