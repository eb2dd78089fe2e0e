"""The words of `promise`."""

import pytest

from planning.problems import InputError
from planning.scenario.enquiry import parse_enquiry
from tests.plants import MONDAY, day, renamed, small_plant, with_article

PLANT = renamed(with_article(small_plant(days=28), "WINE", weight_g=450), "WINE", "VINHO 750")


@pytest.mark.parametrize(
    ("words", "tonnes", "by", "customer"),
    [
        ("VINHO 750", None, None, ""),
        ("VINHO 750 200 pallets of 1200", 108, None, ""),
        ("200 paletes de VINHO 750 com 1200 garrafas por palete até dia 12", 108, 11, ""),
        ("VINHO 750 200 pallets, 1200 per pallet, by next week", 108, 13, ""),
        ("VINHO 750 200 pallets of 900 kg", 180, None, ""),
        ("JAR 200 pallets of 1200 of 100 g", 24, None, ""),
        ("cliente Alfa Ltda 500 mil garrafas de JAR de 190 g pra 19/03", 95, 18, "Alfa Ltda"),
        ("an order of 100 t of JAR for Beta by 20 May", 100, 80, "Beta"),
    ],
)
def test_the_parts_come_in_any_order(words, tonnes, by, customer):
    enquiry, _ = parse_enquiry(words, PLANT, "en", MONDAY)
    assert (enquiry.tonnes, enquiry.by, enquiry.customer) == (tonnes, by and day(by), customer)


@pytest.mark.parametrize(
    ("words", "code"),
    [
        ("100 t", "promise_needs_article"),
        ("JAR 5 pallets of 100", "promise_needs_packing"),
        ("JAR 100 t of 1200", "promise_needs_unit"),
        ("JAR 450 g", "promise_needs_unit"),
        ("VINHO 750 5 pallets of 0", "change_bad_number"),
        ("JAR -5 t", "change_order_tonnes"),
        ("JAR 5 t by 20 Feb", "promise_too_early"),
        ("JAR 5 t from 3 Mar", "change_one_day"),
        ("JAR 5 t by 3 Mar and 5 Mar", "promise_one_at_a_time"),
        ("JAR 5 t and BEER 6 t", "promise_one_at_a_time"),
    ],
)
def test_what_is_unclear_is_refused(words, code):
    with pytest.raises(InputError) as caught:
        parse_enquiry(words, PLANT, "en", MONDAY)
    assert caught.value.problems[0].code == code
