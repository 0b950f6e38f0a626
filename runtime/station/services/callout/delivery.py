"""Handing one message to Apprise. What it says of a failure may quote the address, so only our own words leave here."""

import asyncio
import logging
import re
import threading
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from typing import Any, TypeVar

from .....core.errors import InputError
from .....drivers.secrets import Secret
from .messages import Message

TIMEOUT = 20.0  # s
_CAUSES = {
    r"connection refused|actively refused": "the connection was refused",
    r"timed out": "no answer in time",
    r"name or service|name resolution|nodename|getaddrinfo": "the host's name was not found",
    r"unreachable|no route": "the network is down",
    r"certificate verify": "the server's certificate is not trusted",
    r"\(53[045],|authentication": "the log-in was refused",
    r"\(55[0-3],": "the server refused a sender or a recipient",
    r"starttls|wrong.version.number": "the server does not speak TLS there",
}
Result = TypeVar("Result")


def _service(to: str | Secret, folder: Path) -> Any:
    for name in ("apprise", "urllib3"):
        logger = logging.getLogger(name)
        logger.propagate, logger.handlers = False, logger.handlers or [logging.NullHandler()]
    logging.getLogger("apprise").setLevel(logging.DEBUG)  # only there does it give the cause of a failure
    import apprise

    address = to.reveal(folder).strip() if isinstance(to, Secret) else to
    source = (to.env or to.file) if isinstance(to, Secret) else "`to`"
    if re.search(r"[\r\n]|[\s,]\w+://", address):
        raise InputError(f"{source} holds more than one address; give each an entry of its own")
    asset = apprise.AppriseAsset(app_id="heatloop", app_desc="heatloop", async_mode=False, image_url_mask="")
    # A web address that is no service's own is taken as a webhook, which is what an outside monitor hands out.
    for spelt in dict.fromkeys((address, re.sub("^http", "json", address))):
        if service := apprise.Apprise.instantiate(spelt, asset):
            if service.overflow_mode == "upstream":  # or a digest too long for an SMS would be refused for ever
                service.overflow_mode = apprise.OverflowMode.TRUNCATE
            return service
    raise InputError(f"{source} is not an address that Apprise can use")


def deliver(to: str | Secret, folder: Path, message: Message | None) -> str:
    """Returns why it failed, if it did. With no message, the address is only checked."""
    try:
        service = _service(to, folder)
        if message is None:
            return ""
        import apprise

        notifier = apprise.Apprise(service)
        with notifier.notify(
            message.body, message.title, message.kind, body_format="text", timeout=TIMEOUT, log_level=logging.DEBUG
        ) as result:
            if result:
                return ""
            return "no answer in time" if result.timeout_count else _cause([each.message for each in result.logs()])
    except InputError as error:
        return str(error)
    except Exception as error:  # there are over a hundred services, each with its own ways to fail
        return f"Apprise failed ({type(error).__name__})"


def _cause(lines: list[str]) -> str:
    said = "\n".join(line for line in lines if not re.match(r".{0,40}Payload", line))
    if status := re.search(r"error=([1-5]\d\d)\b", said):
        return f"the server answered {status[1]}"
    return next(
        (cause for sign, cause in _CAUSES.items() if re.search(sign, said, re.I)), "the service did not take it"
    )


async def in_background(work: Callable[[], Result]) -> Result:
    """On a thread of its own, so that a silent server holds up neither another recipient nor the station's end."""
    future: Future[Result] = Future()

    def run() -> None:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(work())
            except Exception as error:
                future.set_exception(error)

    threading.Thread(target=run, name="call-out", daemon=True).start()
    return await asyncio.wrap_future(future)
