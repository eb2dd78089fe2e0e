import pytest


def each_seed(count, *, quick):
    """Run the test for that many seeds. `make test` takes the first `quick` of them, and `make test-all` all."""
    seeds = [pytest.param(seed, marks=() if seed < quick else pytest.mark.slow) for seed in range(count)]
    return pytest.mark.parametrize("seed", seeds)
