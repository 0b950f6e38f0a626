"""The `callout:` section."""

import re
from collections.abc import Collection
from fnmatch import fnmatchcase
from typing import Annotated, Any, Self, get_args
from urllib.parse import parse_qsl, unquote

from pydantic import BeforeValidator, Field, model_validator

from ...core.calendar.hours import AS_WEEK, Holiday, Week
from ...core.errors import InputError, quoted
from ...core.frames import Priority
from ...core.settings import Settings
from ...core.units import Duration, Period
from ...drivers.secrets import Secret
from ..reading.document import Document

MOST_RECIPIENTS = 50
PRIORITIES: tuple[Priority, ...] = get_args(Priority)
#: The address of nearly every other service is itself a token.
_OPEN_SCHEMES = ("json", "form", "xml", "http", "mailto", "ntfy", "signal", "mqtt", "syslog", "rsyslog")
_ADDRESS = re.compile(r"([a-z0-9]+)://(?:([^/?]*)@)?(\[[^\]]*\]|[^:/?]*)(?::\d{1,5})?(/[^?]*)?(?:\?(.*))?", re.I)
_SECRET_KEY = re.compile("pass|pwd|token|key|secret|auth|sig|code|cred|cookie|session", re.I)
_LIKE_A_TOKEN = re.compile(r"(?=[a-z]*\d)[a-z0-9]{16,}|[a-z]{24,}|[0-9a-f]{8}-[0-9a-f]{4}-", re.I)
_ELSEWHERE = "keep it out of the plant file, with {env: NAME} or {file: PATH}"


def _without_secrets(address: object) -> object:
    """No message quotes the address, in case it does hold one."""
    if isinstance(address, dict):
        return Secret.model_validate(address)
    if isinstance(address, Secret):
        return address
    if not isinstance(address, str) or len(address) > 2000 or "://" not in address:
        raise InputError("must be an Apprise URL, like mailto://HOST?to=NAME@DOMAIN, or {env: NAME}, or {file: PATH}")
    if not (match := _ADDRESS.fullmatch(address := address.strip())):
        raise InputError(f"is not a plain address, and may hold a password or a token; {_ELSEWHERE}")
    scheme, user, _, path, query = (part or "" for part in match.groups())
    if scheme.lower().removesuffix("s") not in _OPEN_SCHEMES:
        raise InputError(f"only {', '.join(_OPEN_SCHEMES)} can do without a token; for any other, {_ELSEWHERE}")
    mail = scheme.lower().startswith("mailto")
    options = [(key, value) for key, value in parse_qsl(query.replace(";", "&")) if "@" not in value or not mail]
    if (
        ":" in unquote(user)
        or (user and not mail)
        or "://" in path + query
        or any(_SECRET_KEY.search(key) for key, _ in parse_qsl(query.replace(";", "&")))
        or any(_LIKE_A_TOKEN.search(text) for text in ("" if mail else path, *(value for _, value in options)))
    ):
        raise InputError(f"holds what looks like a password or a token; {_ELSEWHERE}")
    return address


def _listed(written: object) -> object:
    return [written] if isinstance(written, str) else written


Patterns = Annotated[tuple[Annotated[str, Field(max_length=200)], ...], BeforeValidator(_listed), Field(max_length=200)]


class Recipient(Settings):
    to: Annotated[str | Secret, BeforeValidator(_without_secrets)]
    """An Apprise URL. One that holds a password or a token must come from `{env: NAME}` or `{file: PATH}`."""
    priority: Annotated[Priority, BeforeValidator(lambda word: str(word).strip().lower())] = "low"
    """The least priority that is called out."""
    alarms: Patterns = ("*",)
    """The names of the alarms that are called out; `*` stands for any text."""
    exclude: Patterns = ()
    """Alarms to leave out."""
    after: Duration = 0.0
    """Call only once an alarm has stood unacknowledged for this long."""
    repeat: Period | None = Field(None, ge=60)
    """Call again this often while it stays unacknowledged."""
    cleared: bool = True
    """Send word when an alarm that was called out clears."""
    hours: Week | None = None
    """When this recipient is on call, like `{mon-fri: ["17:00-07:00"]}`, in the site's zone. Unless given, always."""
    holiday: Holiday = AS_WEEK
    """The hours on a public holiday."""
    sign_of_life: Period | None = Field(None, ge=1)
    """Makes this an outside monitor, which gets no alarms but a message this often while control is scanning."""

    @model_validator(mode="before")
    @classmethod
    def _a_mapping(cls, keys: Any) -> Any:
        if not isinstance(keys, dict | cls):
            raise InputError("must be a mapping, like {to: {env: CARETAKER_URL}, priority: high}")
        return keys

    @model_validator(mode="after")
    def _one_job(self) -> Self:
        if self.sign_of_life and (others := self.model_fields_set - {"to", "sign_of_life"}):
            raise InputError(f"a monitor would take an alarm for a sign of life; put `{min(others)}` in another entry")
        return self

    def wants(self, alarm: str, priority: Priority) -> bool:
        urgent = PRIORITIES.index(priority) >= PRIORITIES.index(self.priority)
        return urgent and any(fnmatchcase(alarm, pattern) for pattern in self.alarms) and not self.excludes(alarm)

    def excludes(self, alarm: str) -> bool:
        return any(fnmatchcase(alarm, pattern) for pattern in self.exclude)


def _recipients(written: object) -> object:
    if not isinstance(written, dict | None) or len(written or ()) > MOST_RECIPIENTS:
        raise InputError(f"must be a mapping of up to {MOST_RECIPIENTS} names, each to {{to: ADDRESS, …}}")
    if not all(
        str(name).isprintable() and 0 < len(str(name)) <= 60 and "://" not in str(name) for name in written or ()
    ):
        raise InputError("a recipient's name is plain text of up to 60 characters; its address goes under `to`")
    return written or {}


Recipients = Annotated[dict[str, Recipient], BeforeValidator(_recipients)]


def check_callout(document: Document, recipients: dict[str, Recipient], alarms: Collection[str]) -> None:
    """Warn of what would leave someone uncalled."""
    for name, recipient in recipients.items():
        for pattern in recipient.alarms:
            own = pattern.startswith(("system.", "*"))  # the runtime's are not known until they are raised
            if not own and not any(fnmatchcase(alarm, pattern) for alarm in alarms):
                document.warn(("callout", name, "alarms"), f"no alarm is named like {quoted(pattern)}")
        if recipient.hours and "site" not in document.tree:
            document.warn(("callout", name, "hours"), "these are taken as UTC; give `site: {zone: …}`")
