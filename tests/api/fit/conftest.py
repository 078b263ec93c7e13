import pytest

import skebub
from tests.support.surveys import FJORD_FISH, FJORD_PAST, TRUTH, surveyed


@pytest.fixture(scope="package")
def fjord():
    return skebub.load("fjord")


@pytest.fixture(scope="package")
def past(fjord):
    """Sixteen years of a fjord whose flatfish and herring are not as its model has them."""
    return skebub.simulate(fjord.with_values(TRUTH), 16, scenario=FJORD_PAST)


@pytest.fixture(scope="package")
def survey(past):
    return surveyed(past, FJORD_FISH, 0.05, scale=100)


@pytest.fixture(scope="package")
def fitted(fjord, survey):
    return skebub.fit(fjord, survey, scenario=FJORD_PAST, hindcast=True)
