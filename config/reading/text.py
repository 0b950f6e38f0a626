"""From the bytes of a user's file to text."""

import base64
import codecs
import re
import stat
from pathlib import Path

from ...core.code_pages import by_likelihood
from ...core.errors import InputError, quoted

MEBIBYTE = 2**20
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PACKED = "data:;base64,"  # a plant's files travel as text
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LINE_END = re.compile(r"\r\n?")


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path}: this is a folder, not a file")
        if status.st_size <= limit:
            with path.open("rb") as file:
                if len(content := file.read(limit + 1)) <= limit:  # a pipe has no size to ask for
                    return content
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    raise InputError(f"{path}:1: the file is too large; the limit is {limit // MEBIBYTE} MiB")


def likely_encodings(content: bytes) -> list[str]:
    """The one encoding that the content shows, or else the Windows code pages that fit, likeliest first."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return [encoding]
    head = content[:2000]
    if head.count(0) > len(head) / 5:
        return ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    if _fits(content, "utf-8") or _is_damaged_utf8(content):
        return ["utf-8"]
    lines = b"\n".join(line for line in content[: 4 * MEBIBYTE].splitlines() if not line.isascii())[:20_000]
    return [page for page in by_likelihood(lines) if _fits(content, page)]


def _is_damaged_utf8(content: bytes) -> bool:
    """A stray byte must be reported. Under a code page the file would load, with every other sign changed."""
    foreign = re.findall(r"[^\x00-\x7f]", content[: 4 * MEBIBYTE].decode("utf-8", "replace"))
    return 0 < foreign.count("\ufffd") <= len(foreign) / 4


def likeliest_encoding(content: bytes) -> str:
    return next(iter(likely_encodings(content)), "utf-8")


def is_code_page(encoding: str) -> bool:
    """Whether it can only have been guessed."""
    return not encoding.startswith("utf")


def _fits(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True


def decode(content: bytes, path: Path, encoding: str | None = None) -> str:
    """The text, with every line ending in a plain newline."""
    encoding = encoding or likeliest_encoding(content)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise InputError(f"unknown encoding {quoted(encoding)}; try utf-8, cp1251 or cp1252") from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}:{line}: this is not text in {encoding}; save it as UTF-8") from None
    if "\0" in text:
        raise InputError(f"{path}:1: this is not a text file")
    return _LINE_END.sub("\n", text.removeprefix("\ufeff").removesuffix("\x1a"))


def packed(content: bytes) -> str:
    return _PACKED + base64.b64encode(content).decode()


def as_saved(text: str) -> bytes:
    """The bytes of a file that travels as this text."""
    try:
        return base64.b64decode(text.removeprefix(_PACKED)) if text.startswith(_PACKED) else text.encode()
    except ValueError:
        raise InputError("a file that came with the plant file is damaged") from None


def read_text(path: Path, limit: int) -> str:
    return decode(read_bytes(path, limit), path)
