"""The `history:` and `export:` sections."""

import re
from typing import Annotated
from urllib.parse import urlsplit

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema

from ...core.errors import InputError, quoted
from ...core.settings import Settings, TagName
from ...core.units import Duration, Period

_BYTES = {"kb": 10**3, "mb": 10**6, "gb": 10**9, "tb": 10**12, "kib": 2**10, "mib": 2**20, "gib": 2**30, "tib": 2**40}
_LEAST_SIZE = 10**6


def _parse_size(size: object) -> int:
    match = re.fullmatch(r"(\d{1,15}(?:\.\d+)?)\s*([kmgt]i?b)?", str(size).strip().lower())
    if not match or (count := round(float(match[1]) * _BYTES.get(match[2], 1))) < _LEAST_SIZE:
        raise InputError(f"{quoted(size)} is not a size of 1MB or more; write it like 500MB or 4GB")
    return count


def _server_address(url: str) -> str:
    try:
        parts = urlsplit(url := url.strip())
        valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        raise InputError("must be like http://HOST:8086") from None
    if "@" in parts.netloc or parts.query or parts.fragment:
        raise InputError("must hold no password and no query; the token comes from the variable that `token_env` names")
    if not valid or re.search(r"\s", url):
        raise InputError(f"must be like http://HOST:8086, not {quoted(url)}")
    return re.sub(r"/+api/v2(/write)?$", "", url.rstrip("/"))


Size = Annotated[int, BeforeValidator(_parse_size), WithJsonSchema({"type": ["string", "integer"]})]
Name = Annotated[str, Field(min_length=1, max_length=200, pattern=r"^[^\x00-\x1f\x7f]+$")]


class History(Settings):
    keep: Period = Field(default="90d", validate_default=True)
    """How long every sample is kept."""
    keep_rollups: Period = Field(default="1830d", validate_default=True)
    """How long the journal and the 15-minute roll-ups are kept; never less than `keep`."""
    thin_after: Duration = Field(default="1d", validate_default=True)
    """The age at which samples are packed tightly, and those of computed tags are rounded."""
    lossless: tuple[str, ...] = ()
    """Computed tags that are never rounded; `*` stands for any text, so `["*"]` keeps all."""
    size: Size = Field(default="4GB", validate_default=True)
    """The most disk that the history takes. Beyond it the oldest samples go, whatever their age."""
    deadband: dict[TagName, Annotated[float, Field(ge=0)]] = {}
    """For each tag named, how far it must move, in its own unit, before the history follows it."""
    recording: Size | None = None
    """Record for `replay`, and keep this much of it, such as `500MB`, on top of `size`."""


class Export(Settings):
    url: Annotated[str, AfterValidator(_server_address)]
    """A server that takes InfluxDB's v2 write route, such as `http://historian:8086`."""
    bucket: Name = "heatloop"
    """The bucket, or the database."""
    org: Name = "-"
    """The organisation, where the server has them."""
    token_env: str = Field(default="INFLUX_TOKEN", pattern=r"^[A-Za-z_][A-Za-z0-9_]{0,63}$")
    """The name of the environment variable that holds the token."""
    site: Name | None = None
    """Carried by every point; the plant's name unless given."""
    measurement: str = Field(default="heatloop", pattern=r"^[A-Za-z][A-Za-z0-9_]{0,99}$")
    """The measurement's name."""
    tags: tuple[str, ...] = Field(default=("*",), min_length=1)
    """The tags to send; `*` stands for any text."""
    exclude: tuple[str, ...] = ()
    """Tags to leave out, such as `sim.*`."""
    interval: Period = 5.0
    """The time between writes, once it has caught up."""
    unchanged_every: Duration = 0.0
    """A value that has not changed is sent only this often. With 0, every sample is sent."""
    timeout: Period = Field(default=10.0, le=300)
    """How long a write may take."""
    alarm_after: Duration = 300.0
    """How long writes may fail, or a refused batch wait, before `system.export` is raised."""
    ca_file: str | None = None
    """The certificate of a private authority that signed the server's; a path from the plant file's folder."""
