"""Writing the files that a user asks for."""

import codecs
import os
import shutil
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
            if path.suffix.lower() == ".csv":
                _mark_if_foreign(partial)
            partial.replace(path.resolve())
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        if not direct and partial.exists():
            partial.unlink()


def _mark_if_foreign(path: Path) -> None:
    """Excel reads CSV as UTF-8 only after a byte order mark. Plain ASCII gets none, which spares scripts."""
    with path.open("rb") as file:
        if all(block.isascii() for block in iter(lambda: file.read(1 << 20), b"")):
            return
    marked = path.with_name(f"{path.name}.marked")
    try:
        with path.open("rb") as file, marked.open("wb") as copy:
            copy.write(codecs.BOM_UTF8)
            shutil.copyfileobj(file, copy)
            copy.flush()
            os.fsync(copy.fileno())
        marked.replace(path)
    finally:
        marked.unlink(missing_ok=True)


def csv_text(text: str) -> str:
    """A CSV cell that a spreadsheet shows as text, never as a formula."""
    if text.lstrip()[:1] in ("=", "+", "-", "@") or text[:1] in ("\t", "\r"):
        text = "'" + text
    return '"{}"'.format(text.replace('"', '""')) if any(sign in text for sign in ',;"\r\n\t') else text
