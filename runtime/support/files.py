"""Writing the files that a user asks for."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from ...core.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """A text file that takes the place of `path` only once it is whole, so that a failure costs nothing."""
    direct = path.exists() and not path.is_file()  # a pipe or a device cannot be replaced
    partial = path if direct else path.resolve().with_name(f"{path.name}.partial")
    try:
        with partial.open("w", encoding="utf-8", newline="") as file:
            yield file
            if not direct:
                file.flush()
                os.fsync(file.fileno())
        if not direct:
            partial.replace(path.resolve())
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        if not direct and partial.exists():
            partial.unlink()


def csv_text(text: str) -> str:
    """A CSV cell that a spreadsheet shows as text, never as a formula."""
    if text.lstrip()[:1] in ("=", "+", "-", "@") or text[:1] in ("\t", "\r"):
        text = "'" + text
    return '"{}"'.format(text.replace('"', '""')) if any(sign in text for sign in ',;"\r\n\t') else text
