import pytest

from skebub.files.disk.text import decode

UNICODE = ["utf-8", "utf-16-le", "utf-16-be"]


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        *(("", each) for each in [*UNICODE, "cp1252"]),
        *(("\ufeff", each) for each in [*UNICODE, "utf-32-le", "utf-32-be"]),
    ],
)
def test_text_is_read_in_each_encoding_with_or_without_its_mark(mark, encoding):
    assert decode(f"{mark}group\r\nAlgæ\r\n".encode(encoding), "file") == "group\nAlgæ\n"
