import pytest

from tests.massbalance.formats import fuzz


@pytest.mark.parametrize("target", fuzz.TARGETS)
def test_a_damaged_file_gives_a_network_or_a_clean_error(target):
    count = 100 if target.endswith(".xlsx") else 400
    assert 0 < fuzz.run(target, range(count)) < count
