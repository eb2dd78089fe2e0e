import pytest

from planning.analysis.noise import gain_of, noise_of
from planning.analysis.study import SolvedPlant, Study
from planning.plan import running_on
from planning.result import Result
from tests.plants import small_plant


def study_of(before, after):
    """Each side is a total and its bound."""
    plant = small_plant()
    results = (Result("feasible", running_on(plant), {"holding": a}).with_bound(b) for a, b in (before, after))
    return Study(*(SolvedPlant(plant, result) for result in results))


@pytest.mark.parametrize(
    ("after", "gains", "amount", "measured"),
    [
        ((1100, 1100), [0.1] * 3, 0, False),  # both are proven
        ((1100, 1000), [0.01] * 2, 100, False),  # too few measurements, so the gap counts
        ((1100, None), [], 1100, False),
        ((1100, 1000), [0.01, 0.02, 0], 20, True),
        ((1100, 1000), [0, 0, 0], 5, True),  # only a proof is trusted below the tolerance
        ((1100, 1098), [0.01] * 3, 2, False),
    ],
)
def test_noise_is_the_smaller_of_what_is_proven_and_what_is_measured(after, gains, amount, measured):
    noise = noise_of(study_of((1000, 1000), after), gains)
    assert (noise.amount, noise.measured, noise.hides(0)) == (amount, measured, amount > 0)


def test_a_gain_is_the_most_that_either_side_fell():
    assert gain_of((1000, 1100), (990, 1070)) == 0.03


def test_without_a_bound_a_large_difference_is_refined_but_not_put_down_to_luck():
    noise = noise_of(study_of((1000, 900), (1400, None)), [])
    assert (noise.hides(40), noise.hides(400), noise.needs_refining(400)) == (True, False, True)
