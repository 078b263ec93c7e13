import bz2
import gzip
import lzma

import pytest

import skebub
from skebub.base import limits
from tests.support.native_files import integers, r_object, r_pairs, rda, rds, rpath_parameters


def sequence(length):
    """R's 1:length, which it stores as three numbers."""
    kind = r_pairs({"": integers(1, 9, 14) + b"compact_intseq"})
    return integers(238) + kind + r_object([length, 1, 1]) + integers(254)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize("write", [rds, lambda value: rda(other=sequence(9), cove=value)])
def test_the_parameters_are_read_however_they_were_saved(read, pack, write):
    web = read(pack(write(rpath_parameters())))
    assert list(web.groups) == ["Cod", "Algæ", "Detritus"]
    assert web.groups["Cod"].diet == {"Algæ": 0.9, "Detritus": 0.1}
    assert (web.groups["Cod"].ee, web.species, web.tool) == (None, {}, "Rpath")
    trawl = web.fleets["Trawl"]
    assert (trawl.landings["Cod"], trawl.discards["Cod"]) == (0.4, 0.1)


def test_names_may_be_a_factor(read):
    parameters = rpath_parameters()
    levels = r_pairs({"levels": ["Algæ", "Cod", "Detritus", "Import"]})
    parameters["diet"]["Group"] = integers(13 | 1 << 9, 4, 2, 1, 3, 4) + levels
    assert read(rds(parameters)) == read(rds(rpath_parameters()))


def test_one_of_several_objects_must_be_chosen(read):
    content = rda(base=rpath_parameters(), runs={"high": rpath_parameters(cod=3)})
    with pytest.raises(skebub.InputError, match=r"base and runs\$high; name one with --choose"):
        read(content)
    web = read(content, "runs$high")
    assert web.groups["Cod"].biomass == 3
    assert "The R object runs$high is read." in web.notes
    with pytest.raises(skebub.InputError, match="did you mean 'base'"):
        read(content, "bass")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (rda(balanced={"NUM_GROUPS": [4]}), "a result of Rpath's, not its parameters"),
        (rds([1, 2]), "holds no Rpath parameters"),
        (rds({"model": [1], "diet": [1]}), "model: is empty, or is not a data frame"),
        (rds({"model": {"a": [1], "b": [1, 2]}, "diet": [1]}), "columns of one length"),
        (rds(rpath_parameters())[:500], "is damaged"),
        (gzip.compress(rds(rpath_parameters()))[:200], "cannot be unpacked"),
        (gzip.compress(gzip.compress(rds([1]))), "is not one of R's files"),
        (b"RDA2\nA\n2\n", "is not in R's usual binary form"),
        (gzip.compress(b"X\n" + bytes(2**21)), "unpacks to over the limit of 1 MiB"),
        (rds(sequence(2**31 - 1)), "more than the limit of 1,000,000 elements"),
        (rds(integers(21, 2**31 - 1)), "more than the limit of 1,000,000 elements"),
        (rds(integers(19, 1) * 5000), "too many or too deep"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_without_sound_parameters_is_refused(read, monkeypatch, content, cause):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**20)
    with pytest.raises(skebub.InputError, match=rf"model\.bin: .*{cause}"):
        read(content)
