import pytest

from benchmarks.synthetic import synthetic_plant
from planning.files import Draft, plant_csvs, read


@pytest.mark.parametrize(("kind", "furnaces", "colours"), [("site", 2, 3), ("thin", 1, 1)])
@pytest.mark.parametrize("by_family", [False, True])
def test_a_synthetic_site_is_valid_and_has_too_few_orders_for_its_machines(kind, furnaces, colours, by_family):
    site = synthetic_plant(kind, 56, seed=2, by_family=by_family)
    data = site.arrays
    assert read(plant_csvs(site)).draft == Draft.of(site).ordered()
    assert (len(data.furnaces), len(data.colours), data.has_long_changeovers) == (furnaces, colours, True)
    assert 0.6 < data.demand.sum() / (56 * data.good.max(axis=1).sum()) < 0.9
