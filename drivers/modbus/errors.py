"""The ways in which a Modbus request fails."""

ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE, DEVICE_FAILURE = 1, 2, 3, 4
NO_PATH, NO_TARGET = 10, 11
_MEANINGS = {
    ILLEGAL_FUNCTION: "illegal function",
    ILLEGAL_ADDRESS: "illegal data address",
    ILLEGAL_VALUE: "illegal data value",
    DEVICE_FAILURE: "device failure",
    5: "acknowledge",
    6: "device busy",
    NO_PATH: "the gateway has no path to the unit",
    NO_TARGET: "the unit does not answer the gateway",
}


class NoAnswer(Exception):
    """Nothing came that can be trusted."""


class HungUp(NoAnswer):
    """The other end closed the connection."""


class Rejected(Exception):
    """The device answered with an exception code."""

    def __init__(self, code: int) -> None:
        super().__init__(f"exception {code} ({_MEANINGS.get(code, 'unknown')})")
        self.code = code
        #: It speaks of the device's state, not of the request, so the same request may succeed later.
        self.passing = code >= DEVICE_FAILURE
