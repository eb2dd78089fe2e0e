import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import select

from bot.ops import backup
from bot.ops.backup import back_up, restore
from bot.settings import Config
from bot.store import lock, schema
from bot.store.database import Database, StoreError
from tests.plants import small_plant
from tests.tasks import Scripted, submit


def contents(config):
    with closing(Database(config)) as database:
        return {name: sorted(database.rows(select(table))) for name, table in schema.metadata.tables.items()}


def fill(chat):
    chat.load(small_plant())
    chat.say("status")
    submit(chat, Scripted())
    chat.runtime.accept(chat.request("history"))
    return chat


@pytest.fixture
def saved(chat, tmp_path):
    back_up(fill(chat).config, tmp_path / "saved.db")
    return tmp_path / "saved.db"


def test_a_backup_of_a_running_bot_restores_every_row(bot, tmp_path):
    assert back_up(fill(bot).config, tmp_path / "saved.db")["jobs"] == 1
    elsewhere = Config(data_dir=tmp_path / "elsewhere")
    restore(elsewhere, tmp_path / "saved.db")
    assert contents(elsewhere) == contents(bot.config)
    assert [path.name for path in tmp_path.iterdir() if path.is_file()] == ["saved.db"]


def test_a_backup_is_of_one_moment(bot, tmp_path, monkeypatch):
    def change_then_copy(source, target, copy=backup._copy):
        bot.load(small_plant(days=3))
        return copy(source, target)

    monkeypatch.setattr(backup, "_copy", change_then_copy)
    assert back_up(fill(bot).config, tmp_path / "saved.db")["versions"] == 1
    assert len(bot.store.versions()) == 2


def test_a_bot_goes_on_from_a_backup_on_either_set_up(saved, make_chat, setup):
    chat = make_chat(**setup)
    chat.runtime.stop()
    restore(chat.config, saved)
    chat.restart()
    submit(chat, Scripted())  # a new id, after the restored ones
    reply = chat.wait()
    assert reply.text.count("finished") == 2 and "ana" in reply
    assert chat.store.draft().plant() == small_plant()


def test_a_restore_overwrites_nothing_unless_told_to(saved, bot, monkeypatch):
    monkeypatch.setattr(lock, "WAIT_S", 0.05)
    bot.load(small_plant(), "C7")
    before = contents(bot.config)
    with pytest.raises(StoreError, match="another glassplan"):
        restore(bot.config, saved, replace=True)
    bot.runtime.stop()
    with pytest.raises(StoreError, match="--replace"):
        restore(bot.config, saved)
    assert contents(bot.config) == before
    restore(bot.config, saved, replace=True)
    assert [row.conversation for row in contents(bot.config)["versions"]] == ["C1"]


def test_a_live_database_does_not_pass_for_a_backup(chat, tmp_path):
    with pytest.raises(StoreError, match="own database"):
        restore(Config(data_dir=tmp_path / "elsewhere"), fill(chat).runtime.database.path)


def newer(path):
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute("UPDATE alembic_version SET version_num = '9999'")


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:20_000]), "damaged"),
        (lambda path: path.write_text("date,article\n" * 99), "not a glassplan backup"),
        (lambda path: path.write_text(""), "not a glassplan backup"),
        (lambda path: path.unlink(), "no file"),
        (newer, "newer glassplan"),
    ],
)
def test_a_bad_backup_is_refused_before_anything_changes(chat, saved, spoil, cause):
    chat.runtime.stop()
    before = contents(chat.config)
    spoil(saved)
    with pytest.raises(StoreError, match=cause):
        restore(chat.config, saved, replace=True)
    assert contents(chat.config) == before


def test_a_backup_overwrites_no_file_and_needs_a_database(chat, saved, tmp_path):
    with pytest.raises(StoreError, match="exists already"):
        back_up(chat.config, saved)
    with pytest.raises(StoreError, match="no database in"):
        back_up(Config(data_dir=tmp_path / "mistyped"), tmp_path / "new.db")
    assert not (tmp_path / "mistyped").exists()


def test_a_folder_that_takes_no_files_is_named_before_tempfile_can_hang_in_it(chat, tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "touch", refuse)
    monkeypatch.setattr(backup, "tempfile", None)
    with pytest.raises(StoreError, match=r"cannot write in .+ \(Access is denied\); choose another folder"):
        back_up(chat.config, tmp_path / "backup.db")
