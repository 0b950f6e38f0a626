"""Choosing where a test runs."""

from dataclasses import dataclass

from ...core.errors import InputError, quoted
from .target import Setup, Target, Unavailable, VirtualTarget


@dataclass(frozen=True)
class Place:
    on: str = "virtual"  # or `rig`, or the address of a running instance
    rig: str | None = None  # the address of the rig behind that instance

    def __post_init__(self) -> None:
        at_address = self.on.startswith(("http://", "https://"))
        if not at_address and self.on not in ("virtual", "rig"):
            raise InputError(
                f"a test runs on `virtual`, `rig` or an address like http://127.0.0.1:8000, not {quoted(self.on)}"
            )
        if self.rig and not at_address:
            raise InputError("a rig's address goes with that of the running instance that it serves")

    def open(self, setup: Setup) -> Target:
        if self.on == "virtual":
            return VirtualTarget(setup)
        if setup.weather:
            raise Unavailable("weather drives a plant only in virtual time")
        if setup.clock:
            raise Unavailable("the clock can be set only in virtual time")
        if self.on == "rig":
            from .rigged import RiggedTarget

            return RiggedTarget(setup)
        if setup.cold:
            raise Unavailable("a running instance cannot be started cold")
        from ..support.client import token_from_environment
        from .remote import RemoteTarget

        return RemoteTarget(setup, self.on, self.rig, token_from_environment())
