"""Our OPC UA client against a server that takes writes, but no subscription."""

import contextlib

from asyncua.common.utils import ServiceError

from heatloop.core.tags import Tag
from heatloop.drivers.opcua import server as opcua
from support import free_port, wait_until
from support.field import Driven, in_thread

PLANT = """
devices: {d: {driver: opcua, url: 'opc.tcp://127.0.0.1:%d', security: none, timeout: 10s}}
tags:
  level: {input: {device: d, node: 'nsu=urn:skid;s=level'}}
  valve: {safe: 0, output: {device: d, node: 'nsu=urn:skid;s=valve'}}
"""


def test_an_output_is_made_safe_although_the_subscription_is_refused(monkeypatch):
    port, written = free_port(), []

    async def refuse(*_, **__):
        raise ServiceError(opcua.Codes.BadTooManySubscriptions)

    async def write(variable, value, user, peer):
        written.append(value)
        return opcua.Codes.Good

    @contextlib.asynccontextmanager
    async def serving():
        variables = opcua.by_name(enumerate([Tag("level"), Tag("valve")]), "urn:skid", {1})
        server = opcua.TagServer("skid", variables, opcua.Access(), write)
        await server.build()
        await server.listen("127.0.0.1", port)
        try:
            yield server
        finally:
            await server.close()

    monkeypatch.setattr(opcua._Session, "create_subscription", refuse)
    with in_thread(serving), Driven(PLANT % port) as field:
        wait_until(lambda: field.health()["error"] == "BadTooManySubscriptions")
        field.write(valve=0.0)
        assert wait_until(lambda: written, 15)[0] == 0
        assert field["level"] is None
