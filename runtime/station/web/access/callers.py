"""Who is calling, and the role that a route needs."""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Literal, TypeVar, get_args

Role = Literal["viewer", "operator", "engineer"]
Need = Role | Literal["anyone"]
ROLES: tuple[Role, ...] = get_args(Role)
Endpoint = TypeVar("Endpoint", bound=Callable[..., Any])


class Denied(Exception):
    """A request that is turned away, with its HTTP status."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


@dataclass(frozen=True)
class Caller:
    name: str = ""
    role: Role | None = None  # None until they have logged in
    token: str = ""  # the label of the API token, if one was used

    @property
    def who(self) -> str:
        """For the journal."""
        return f"{self.name} (token {self.token})" if self.token else self.name

    def check(self, need: Need) -> None:
        if need == "anyone":
            return
        if self.role is None:
            raise Denied(401, "log in, or send an API token as `Authorization: Bearer TOKEN`")
        if ROLES.index(self.role) < ROLES.index(need):
            raise Denied(403, f"this needs the role {need}, and {self.name} has the role {self.role}")


NOBODY = Caller()
LOCAL = Caller("local", "engineer")  # anyone on this machine, while there are no users
CALLER: ContextVar[Caller] = ContextVar("caller", default=NOBODY)


def caller() -> Caller:
    """Of the request that is being served."""
    return CALLER.get()


def require(role: Role) -> None:
    """For a route whose need depends on what is asked."""
    caller().check(role)


def needs(need: Need) -> Callable[[Endpoint], Endpoint]:
    """Marks a route with the least role that may use it."""

    def mark(endpoint: Endpoint) -> Endpoint:
        endpoint.__dict__["need"] = need
        return endpoint

    return mark


def need_of(endpoint: object, method: str) -> Need:
    return getattr(endpoint, "need", "viewer" if method in ("GET", "HEAD") else "engineer")
