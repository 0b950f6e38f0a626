"""Commands for commissioning a link."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ...core.errors import InputError, unknown
from .options import PlantArgument, checked

commands = typer.Typer()


def _fail(message: str) -> typer.Exit:
    print(message, file=sys.stderr)
    return typer.Exit(1)


@commands.command()
def probe(
    target: Annotated[str, typer.Argument(metavar="DEVICE", help="HOST, HOST:PORT, or a serial port.")],
    address: Annotated[int | None, typer.Option(help="Counted from zero, as on the wire.")] = None,
    table: Annotated[str | None, typer.Option(help="holding (the default), input, coil or discrete.")] = None,
    reference: Annotated[str | None, typer.Option(help="In place of those two: 40001 and the like.")] = None,
    unit: Annotated[int, typer.Option(help="The unit identifier, or slave address.")] = 1,
    rtu: Annotated[bool, typer.Option("--rtu", help="RTU frames on the TCP socket.")] = False,
    baud: Annotated[int, typer.Option(help="Of a serial port.")] = 19200,
    parity: Annotated[str, typer.Option(help="none, even or odd.")] = "none",
    stop_bits: Annotated[int, typer.Option(help="1 or 2.")] = 1,
    timeout: Annotated[str, typer.Option(metavar="TIME", help="How long an answer may take.")] = "1s",
) -> None:
    """Show a Modbus register in every type and byte order.

    It never writes.
    """
    import asyncio
    import re

    from ...drivers.modbus import settings
    from ...drivers.modbus.errors import NoAnswer, Rejected
    from ...drivers.modbus.probe import decodings, read_some
    from ..support.terminal import print_table

    if address is None and reference is None:
        raise InputError("give --address, counted from zero, or --reference, such as 40001")
    if address is not None and table is None and 30001 <= address <= 49999:
        print(f"--address counts from zero; for a manual's {address}, give --reference {address}", file=sys.stderr)
    usual = None if reference else "holding"
    place = checked(settings.Register, table=table or usual, address=address, reference=reference).place
    common = {"unit": unit, "timeout": timeout}
    if re.match(r"[/\\]|\.+/|COM\d+$", target):
        device = checked(
            settings.ModbusRtuDevice, ("port",), port=target, baud=baud, parity=parity, stop_bits=stop_bits, **common
        )
    else:
        host, port = match.groups() if (match := re.fullmatch(r"(\[.*\]|[^:]*):(.*)", target)) else (target, None)
        kind = settings.ModbusRtuOverTcpDevice if rtu else settings.ModbusTcpDevice
        device = checked(kind, ("host", "port"), host=host.strip("[]"), port=port, **common)
    try:
        data = asyncio.run(read_some(device, *place))
    except (NoAnswer, Rejected) as error:
        raise _fail(f"{target}, unit {unit}: {error}") from None
    heading = f"table: {place[0]}, address: {place[1]}"
    if place[0] in settings.BIT_TABLES:
        print(f"{heading} is {str(bool(data[1])).lower()}")
        return
    print(f"{heading} and on: {data.hex(' ', 2).upper()}")
    print(f"bits 15 to 0: {int.from_bytes(data[:2], 'big'):019_b}    as text: {data.decode('latin-1')!a}\n")
    print_table(["type", "ABCD", "CDAB", "BADC", "DCBA"], decodings(data))


@commands.command()
def browse(
    url: Annotated[str, typer.Argument(metavar="URL", help="Such as opc.tcp://127.0.0.1:4840.")],
    device: Annotated[str, typer.Option(help="The device's name in the tags that are printed.")] = "plc",
    node: Annotated[str, typer.Option(help="Where to start; by default, Objects.")] = "i=85",
    most: Annotated[int, typer.Option(min=1, max=200_000, help="Stop after this many nodes.")] = 5000,
    certificate: Annotated[str | None, typer.Option(help="Our own. With it, the link is encrypted.")] = None,
    private_key: Annotated[str | None, typer.Option(help="The key of that certificate.")] = None,
    trust: Annotated[str | None, typer.Option(help="The server's certificate, its authority's, or a folder.")] = None,
    security: Annotated[
        str | None, typer.Option(help="basic256sha256 (the default), aes128sha256rsaoaep or aes256sha256rsapss.")
    ] = None,
    user: Annotated[str | None, typer.Option(help="The password is taken from HEATLOOP_OPCUA_PASSWORD.")] = None,
    plain_login: Annotated[bool, typer.Option("--plain-login", help="Allow a login without security.")] = False,
    save_certificate: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Only fetch the server's certificate, and show its SHA-256.")
    ] = None,
) -> None:
    """Print an OPC UA server's variables as tags.

    They are ready to paste into a plant file. It never writes.
    """
    import asyncio

    from ...drivers.opcua import browsing
    from ...drivers.opcua.certificates import fingerprint
    from ...drivers.opcua.session import FAILURES, Connector, cause_of
    from ...drivers.opcua.settings import OpcUaDevice, parse_node

    keys = {"url": url, "certificate": certificate, "private_key": private_key, "trust": trust, "user": user}
    keys |= {"password": {"env": "HEATLOOP_OPCUA_PASSWORD"} if user else None, "plain_login": plain_login}
    keys |= {"security": security or ("basic256sha256" if certificate else "none"), "timeout": 10}
    settings = checked(OpcUaDevice, ("url",), **keys)
    connector, start = Connector(settings, Path()), parse_node(node)
    try:
        if not save_certificate:
            print(*asyncio.run(browsing.tag_lines(connector, start, device, most)), sep="\n")
            return
        theirs = asyncio.run(browsing.server_certificate(settings))
    except FAILURES as error:
        raise _fail(f"{url}: {cause_of(error)}") from None
    _create(save_certificate, theirs)
    print(f"Saved {save_certificate}. Before you trust it, check its SHA-256 at the server: {fingerprint(theirs)}")


@commands.command()
def certificate(
    name: Annotated[Path, typer.Argument(metavar="NAME", help="It makes NAME.der and NAME.key.")],
    host: Annotated[list[str] | None, typer.Option(help="A name or address by which this machine is reached.")] = None,
    days: Annotated[int, typer.Option(min=1, max=36500, help="How long it is valid.")] = 1825,
    organization: Annotated[str, typer.Option(help="Who runs this machine.")] = "heatloop",
) -> None:
    """Make an OPC UA certificate and its private key.

    It is self-signed, and suits a client or a server.
    """
    import socket
    from urllib.parse import quote

    from ...drivers.opcua.certificates import fingerprint, make_certificate

    files = Path(f"{name}.der"), Path(f"{name}.key")
    for file in filter(Path.exists, files):
        raise InputError(f"{file} is already there, and is left as it is")
    hosts = host or [socket.gethostname(), "localhost", "127.0.0.1"]
    try:
        made, key = make_certificate(name.name, f"urn:heatloop:{quote(name.name)}", hosts, days, organization)
    except ValueError as error:
        raise InputError(f"cannot make the certificate: {error}") from None
    _create(files[1], key, 0o600)
    _create(files[0], made)
    print(f"Give {files[0]} to the other side, and keep {files[1]} secret. SHA-256: {fingerprint(made)}")


def _create(path: Path, content: bytes, mode: int = 0o644) -> None:
    import os

    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with open(path, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            file.write(content)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


@commands.command()
def registers(
    plant: PlantArgument,
    style: Annotated[str, typer.Option("--format", help="text, csv, or yaml to paste as the server's map.")] = "text",
    devices: Annotated[bool, typer.Option("--devices", help="The Modbus devices' maps, not the server's.")] = False,
) -> None:
    """Print the register map of the plant's Modbus server."""
    from ...config import load_plant
    from ..station.scada.register_map import STYLES, print_map

    if style not in STYLES:
        raise InputError(f"--format: {unknown('format', style, STYLES)}")
    if devices and style == "yaml":
        raise InputError("--format yaml is for the server's map; the devices' are in the plant file")
    print_map(loaded := load_plant(plant), style, devices)
    if not devices and loaded.settings.servers.modbus is None:
        note = "is served once it has `servers: {modbus: {}}`. --devices gives its devices' addresses"
        print(f"This map of {loaded.name} {note}.", file=sys.stderr)
