import pytest

import skebub


@pytest.fixture(scope="package")
def fjord():
    return skebub.load("fjord")
