"""A few large rows in the place of the demand."""

import pytest

from tests.planning.files.uploads import PLANT


@pytest.mark.parametrize("rows", ["2027-03-12,JAR,2500", "2027-03-12,JAR,2500\n2027-03-13,BEER,300"])
def test_a_very_large_row_does_not_hide_that_the_other_demand_would_go(chat, rows):
    chat.load(PLANT)
    reply = chat.say(files={"demand.csv": "date,article,demand_t\n" + rows})
    assert "Add or replace?" in reply and "4 of 4 rows" in reply
