"""Tuning loops and watching their health: on files, on history, live, and in a simulation."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .tuner import Tuner

__all__ = ["Tuner"]


def __getattr__(name: str) -> Any:
    """The fitting needs scipy, which a station or `diagnose` should not wait for."""
    if name != "Tuner":
        raise AttributeError(name)
    from .tuner import Tuner

    return Tuner
