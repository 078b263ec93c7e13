import pytest

from skebub.files.ecopath.reading import read_web


@pytest.fixture
def read(tmp_path):
    """The web in a file whose name says nothing of its kind."""

    def read(content, choice=None):
        (tmp_path / "model.bin").write_bytes(bytes(content))
        return read_web([tmp_path / "model.bin"], choice)

    return read
