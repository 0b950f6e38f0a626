"""A failure's cause in few words, for a health report or an alarm."""

import os


def system_cause(error: BaseException) -> str:
    """Such as "connection refused", without the libraries' additions. Empty unless the operating system gave one."""
    number = getattr(error, "errno", None) or 0
    return os.strerror(number).lower() if number > 0 else ""
