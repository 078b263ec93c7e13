import gzip
import re
from random import Random

import numpy as np
import pytest

import skebub
from skebub.timestepper.food_web.mass_balance import mass_balance
from tests.support.damage import damaged
from tests.support.native_files import Access, cove, ecobase, eiixml, rda, rpath_parameters

FILES = {
    "access": bytes(Access(cove())),
    "eiixml": eiixml(cove()),
    "ecobase": ecobase(cove()),
    "rda": rda(cove=rpath_parameters()),
    "packed rda": gzip.compress(rda(cove=rpath_parameters()), mtime=0),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", FILES)
def test_damage_ends_in_a_clear_error_or_a_valid_web(read, kind):
    content, random, errors = FILES[kind], Random(1), []
    # Most of an Access file is empty, and most of XML is markup.
    telling = rb"\d" if content.startswith(b"<") else rb"[^\0]"
    places = [found.start() for found in re.finditer(telling, content)]
    for _ in range(30):
        try:
            found = mass_balance(read(damaged(content, random, places)))
        except (skebub.InputError, skebub.SolutionError) as error:
            errors.append(str(error))
        else:
            assert np.isfinite(found.biomass).all()
    assert any("model.bin" in error for error in errors)
