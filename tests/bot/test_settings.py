import re
import tomllib
from pathlib import Path

import pytest

from bot import settings
from bot.resources import CONFIG
from bot.settings import Config, SettingsError, load_config, variable

GROUP = {
    "GLASSPLAN_DATABASE_URL": "postgresql://ana:p%40ssword@127.0.0.1/db",
    "GLASSPLAN_REDIS_URL": "redis://127.0.0.1",
}


def faults(environment):
    with pytest.raises(SettingsError) as refusal:
        load_config(environment)
    return str(refusal.value)


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "glassplan.toml").write_text(text, "utf-8-sig")
        return {"GLASSPLAN_CONFIG": str(tmp_path / "glassplan.toml")}

    return write


def test_the_environment_overrides_the_file(file):
    written = file('workers = 5\nport = 1\nlog_level = "debug"\ndata_dir = "~/plants"')
    config = load_config(written | {"PORT": "8", "GLASSPLAN_PLANNERS": "U1, U2", "GLASSPLAN_WORKERS": ""})
    assert (config.workers, config.port, config.planners, config.log_level) == (5, 8, ("U1", "U2"), "DEBUG")
    assert config.data_dir == Path.home() / "plants"


def test_every_fault_is_named_at_once_with_its_place(file):
    found = faults(file("wrokers = 2\nsolve_seconds = -1") | {"GLASSPLAN_RETENTON_DAYS": "9", "PORT": "http"})
    assert len(found.splitlines()) == 4
    assert "glassplan.toml: wrokers: no such setting; did you mean workers?" in found
    assert "did you mean GLASSPLAN_RETENTION_DAYS?" in found
    assert "glassplan.toml: solve_seconds: " in found and "PORT: " in found


@pytest.mark.parametrize(
    ("environment", "cause"),
    [
        ({"GLASSPLAN_CONFIG": "/no/such.toml"}, "/no/such.toml: "),
        ({"GLASSPLAN_TIMEZONE": "America/Sao_Paolo"}, "did you mean America/Sao_Paulo"),
        ({"GLASSPLAN_ALLOW_APPS": "B1, Zapier"}, "'Zapier' is not an app's member id"),
        ({"GLASSPLAN_SOLVE_SECONDS": "601"}, "above max_solve_seconds"),
        (GROUP | {"GLASSPLAN_REDIS_URL": ""}, "set GLASSPLAN_REDIS_URL too"),
        (GROUP | {"GLASSPLAN_DATABASE_URL": ""}, "set GLASSPLAN_DATABASE_URL too"),
        (GROUP | {"GLASSPLAN_DATABASE_URL": "mysql://ana:ssword@127.0.0.1"}, "write it as postgresql://"),
        (GROUP | {"GLASSPLAN_REDIS_URL": "redis://:ssword/x@127.0.0.1"}, "write it as redis://"),
    ],
)
def test_a_bad_setting_is_explained_without_its_secret(environment, cause):
    assert cause in (found := faults(environment)) and "ssword" not in found.replace("password", "")


def test_a_group_without_the_extra_says_what_to_install(monkeypatch):
    monkeypatch.setattr(settings, "find_spec", lambda name: name == "redis")
    assert "need celery, psycopg: pip install '.[group]'" in faults(GROUP)


def test_the_secrets_include_passwords_in_both_spellings(monkeypatch):
    monkeypatch.setattr(settings, "find_spec", lambda name: True)
    config = load_config(GROUP | {"SLACK_SIGNING_SECRET": "signing"})
    assert set(config.secrets()) - {""} == {"signing", "p%40ssword", "p@ssword"}


def test_the_example_file_and_the_manual_name_every_setting():
    example = (CONFIG / "glassplan.example.toml").read_text("utf-8")
    assert tomllib.loads(example) == {}
    assert tomllib.loads("\n".join(re.findall(r"^# (\w+ = .*)", example, re.M))).keys() == Config.model_fields.keys()
    manual = (Path(__file__).parents[2] / "docs" / "operating.md").read_text("utf-8")
    assert [name for name in Config.model_fields if f"`{name}`" not in manual and variable(name) not in manual] == []
