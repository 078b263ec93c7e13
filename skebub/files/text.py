"""The one place where text is read from a user's file."""

from pathlib import Path

from skebub.timestepper import limits
from skebub.timestepper.errors import InputError


def read_text(path: Path) -> str:
    try:
        if path.stat().st_size > limits.FILE_BYTES:
            raise InputError(f"{path}: is over the limit of {limits.FILE_BYTES // 2**20} MiB")
        return path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: byte {error.start} is not UTF-8 text") from None
