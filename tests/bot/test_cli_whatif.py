import json

import pytest

from bot.cli import main
from planning import scenario
from planning.files import plant_csvs
from tests.plants import enumerated_optimum, small_plant


@pytest.fixture
def solve(tmp_path, capsys):
    (folder := tmp_path / "plant").mkdir()
    for source in plant_csvs(small_plant()):
        (folder / source.name).write_bytes(source.data)

    def solve(words, *options):
        status = main(
            ["solve", str(folder), "--out", str(tmp_path / "out"), "--seconds=60", "--whatif", words, *options]
        )
        return status, *capsys.readouterr()

    return solve


def test_the_changed_plant_is_solved_and_the_echo_stays_out_of_the_json(solve):
    status, out, err = solve("M2 down 2 Mar", "--json")
    changed = scenario.apply(small_plant(), scenario.parse("M2 down 2 Mar", small_plant()))
    assert (status, json.loads(out)["total"]) == (0, pytest.approx(enumerated_optimum(changed).total))
    assert "M2 is down" in err


def test_an_infeasible_plant_gives_its_alert_and_causes(solve):
    status, out, _ = solve("furnace 200", "--json")
    answer = json.loads(out)
    assert (status, answer["status"]) == (3, "infeasible")
    assert [(each["kind"], each["date"]) for each in answer["alerts"]] == [("infeasible", "2027-03-01")]
    assert [(each["rule"], each["repair"], each["least"]) for each in answer["causes"]] == [
        ("furnace", "furnace 218.2", True),
        ("idling", "allow idling at 3600", True),
    ]
    assert "furnace 200; furnace 218.2" in solve("furnace 200")[1]


def test_unclear_words_are_bad_input(solve):
    status, _, err = solve("M22 down")
    assert status == 2
    assert "Did you mean M2?" in err
