"""Commands that print what a meter, a BACnet device or a broker offers, as a plant file's devices and tags."""

import re
import sys
from collections.abc import Coroutine
from typing import Annotated, Any

import typer

from ...core.errors import InputError
from .options import checked, duration_option

commands = typer.Typer()
DeviceName = Annotated[str, typer.Option(help="The device's name in what is printed.")]
Timeout = Annotated[str | None, typer.Option(metavar="TIME", help="How long an answer may take.")]


def _host_and_port(target: str) -> dict[str, str | None]:
    host, port = match.groups() if (match := re.fullmatch(r"(\[.*\]|[^:]*):(.*)", target)) else (target, None)
    return {"host": host.strip("[]"), "port": port}


def _print(target: str, device: str, listing: Coroutine[Any, Any, object]) -> None:
    import asyncio

    from ...config.wiring.tag_table import check_name
    from ...drivers.modbus.errors import NoAnswer

    try:
        check_name(device)
        print(asyncio.run(listing))
    except NoAnswer as error:
        print(f"{target}: {error}", file=sys.stderr)
        raise typer.Exit(1) from None
    finally:
        listing.close()


@commands.command("browse-mbus")
def browse_mbus(
    target: Annotated[str, typer.Argument(metavar="LINE", help="A gateway's HOST:PORT, or a serial port.")],
    address: Annotated[int | None, typer.Option(help="The primary address; 254 finds a line's only meter.")] = None,
    secondary: Annotated[str | None, typer.Option(help="In place of that: the serial number.")] = None,
    search: Annotated[bool, typer.Option("--search", help="Find every meter, by its serial number.")] = False,
    device: DeviceName = "meter",
    baud: Annotated[int | None, typer.Option(help="Of a serial port; by default 2400.")] = None,
    timeout: Timeout = None,
) -> None:
    """Print an M-Bus meter's records as tags.

    They are ready to paste into a plant file. It changes nothing in a meter.
    """
    from ...drivers.mbus import settings
    from ...drivers.mbus.listing import list_meters

    if [address is not None, secondary is not None, search].count(True) != 1:
        raise InputError("give one of --address, --secondary and --search")
    keys = {"address": address, "secondary": "FFFFFFFF" if search else secondary, "timeout": timeout}
    if re.match(r"[/\\]|\.+/|COM\d+$", target):
        meter = checked(settings.MbusSerialDevice, ("port",), port=target, baud=baud, **keys)
    else:
        meter = checked(settings.MbusTcpDevice, ("host", "port"), **_host_and_port(target), **keys)
    _print(target, device, list_meters(meter, device, search))


@commands.command("browse-bacnet")
def browse_bacnet(
    target: Annotated[str, typer.Argument(metavar="HOST[:PORT]", help="The device, or its router.")],
    instance: Annotated[int | None, typer.Option(help="Its device number; most devices tell it.")] = None,
    network: Annotated[int | None, typer.Option(help="For a device behind a router: its network.")] = None,
    mac: Annotated[str | None, typer.Option(help="With that: its address there.")] = None,
    local_port: Annotated[int | None, typer.Option(help="Our own UDP port; by default any free one.")] = None,
    device: DeviceName = "bms",
    most: Annotated[int, typer.Option(min=1, max=200_000, help="Stop after this many objects.")] = 5000,
    timeout: Timeout = None,
) -> None:
    """Print a BACnet device's objects as tags.

    They are ready to paste into a plant file. It never writes, and never broadcasts.
    """
    from ...drivers.bacnet.listing import list_objects
    from ...drivers.bacnet.settings import ANY_INSTANCE, BacnetDevice

    keys = {"network": network, "mac": mac, "local_port": local_port, "timeout": timeout} | _host_and_port(target)
    settings = checked(BacnetDevice, ("host", "port"), instance=ANY_INSTANCE if instance is None else instance, **keys)
    _print(target, device, list_objects(settings, device, most))


@commands.command("browse-mqtt")
def browse_mqtt(
    target: Annotated[str, typer.Argument(metavar="HOST[:PORT]", help="The broker.")],
    topic: Annotated[str, typer.Option(help="Which topics, with + and # as wildcards.")] = "#",
    duration: Annotated[str, typer.Option("--for", metavar="TIME", help="How long to listen.")] = "10s",
    device: DeviceName = "broker",
    most: Annotated[int, typer.Option(min=1, max=200_000, help="Stop after this many values.")] = 5000,
    tls: Annotated[bool, typer.Option("--tls", help="Encrypt, and trust the system's authorities.")] = False,
    trust: Annotated[str | None, typer.Option(help="Encrypt, and trust the authority in this file.")] = None,
    certificate: Annotated[str | None, typer.Option(help="Our own, for a broker that asks for one.")] = None,
    private_key: Annotated[str | None, typer.Option(help="The key of that certificate.")] = None,
    user: Annotated[str | None, typer.Option(help="The password is taken from HEATLOOP_MQTT_PASSWORD.")] = None,
    plain_login: Annotated[bool, typer.Option("--plain-login", help="Allow a password without TLS.")] = False,
    timeout: Timeout = None,
) -> None:
    """Print the values on an MQTT broker as tags.

    They are ready to paste into a plant file. It never publishes.
    """
    from ...drivers.mqtt.listing import list_topics
    from ...drivers.mqtt.settings import MqttDevice

    if not re.fullmatch(r"(([^/+#\0]*|\+)/)*([^/+#\0]*|[+#])", topic) or not 0 < len(topic) <= 1000:
        raise InputError("--topic: + stands for one whole level, and # for all that follow, as in school/+/sensors/#")
    keys = {"tls": tls or None, "trust": trust, "certificate": certificate, "private_key": private_key, "user": user}
    keys |= {"password": {"env": "HEATLOOP_MQTT_PASSWORD"} if user else None, "plain_login": plain_login or None}
    broker = checked(MqttDevice, ("host", "port"), **_host_and_port(target), **keys, timeout=timeout)
    _print(target, device, list_topics(broker, device, topic, duration_option("--for", duration), most))
