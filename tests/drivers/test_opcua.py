"""Our OPC UA client and server, in what other programs cannot be made to do."""

import asyncio
import contextlib
import socket
from types import SimpleNamespace

import pytest
from asyncua import Client, ua
from asyncua.common.utils import ServiceError

from heatloop.drivers.opcua import server as opcua
from heatloop.runtime.field.devices import DeviceField, _keep_running
from heatloop.runtime.station.scada.opcua import serve
from heatloop.runtime.testing.rig.bench import Bench
from heatloop.runtime.testing.rig.serving import Ports, devices_served
from support import free_port, make_plant, wait_until
from support.field import Driven, in_thread

PLANT = """
devices:
  d: {driver: opcua, url: 'opc.tcp://127.0.0.1:%d', poll: 50ms, timeout: 20s,
      security: none, plain_login: true, user: ann, password: {env: SKID}}
tags:
  command_taken: {input: {device: d, node: 'nsu=urn:skid;s=valve'}}
  valve: {safe: 0, output: {device: d, node: 'nsu=urn:skid;s=valve'}}
"""


@pytest.fixture(scope="module")
def rig():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SKID", "open sesame")
        bench = Bench(make_plant(PLANT % free_port()))
        with in_thread(lambda: devices_served(bench, Ports())):
            yield bench


def test_an_output_that_is_also_read_back_drives_the_rig(rig):
    with Driven(rig.plant) as field:
        field.write(valve=40.0)
        wait_until(lambda: field["command_taken"] == 40)
        assert rig.values[rig.plant.slots["valve"]] == 40


def test_an_output_is_made_safe_although_the_subscription_is_refused(rig, monkeypatch):
    async def refuse(*_, **__):
        raise ServiceError(opcua.Codes.BadTooManySubscriptions)

    monkeypatch.setattr(opcua._Session, "create_subscription", refuse)
    rig.drive(valve := rig.plant.slots["valve"], 80.0)
    with Driven(rig.plant) as field:
        wait_until(lambda: field.health()["error"] == "BadTooManySubscriptions")
        field.write(valve=0.0)
        wait_until(lambda: rig.values[valve] == 0)
        assert field["command_taken"] is None


@pytest.mark.parametrize("own_session", [True, False])
def test_a_client_whose_login_was_refused_can_neither_read_nor_write(rig, own_session):
    url = rig.plant.devices["d"].settings.url

    async def visit():
        ann, stranger = Client(url, timeout=30), Client(url, timeout=30)
        ann.set_user("ann")
        ann.set_password("open sesame")
        async with ann, contextlib.AsyncExitStack() as cleanup:
            node = ua.NodeId("valve", await ann.get_namespace_index("urn:skid"))
            await stranger.connect_sessionless()
            cleanup.push_async_callback(stranger.disconnect_sessionless)
            if own_session:
                await stranger.uaclient.create_session(ua.CreateSessionParameters(RequestedSessionTimeout=30_000))
            else:
                stranger.uaclient.protocol.authentication_token = ann.uaclient.protocol.authentication_token
            with pytest.raises(ua.UaStatusCodeError):
                await stranger.uaclient.activate_session(ua.ActivateSessionParameters())
            with pytest.raises(ua.UaStatusCodeError):
                await stranger.get_node(node).write_value(99.0)
            with pytest.raises(ua.UaStatusCodeError):
                await stranger.get_node(node).read_value()
            assert await ann.get_node(node).read_value() != 99

    asyncio.run(visit())


def test_a_busy_port_is_found_before_the_address_space_is_built(monkeypatch):
    monkeypatch.delattr(opcua.TagServer, "build")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        plant = make_plant(f"servers: {{opcua: {{port: {taken.getsockname()[1]}}}}}")
        with pytest.raises(OSError, match="in use"):
            asyncio.run(serve(SimpleNamespace(plant=plant), plant.settings.servers.opcua, print, None))


def test_a_stop_at_any_moment_ends_the_driver_and_closes_its_socket(rig):
    """The library can swallow a cancellation, and skips closing a connection that it had only just opened."""

    async def stop_after(turns):
        (driver,) = DeviceField(rig.plant)._drivers
        running = asyncio.create_task(_keep_running(driver))
        for _ in range(turns):
            await asyncio.sleep(0.0002 * (turns > 20))
        running.cancel()
        await asyncio.wait([running], timeout=20)
        assert running.cancelled()

    for turns in (*range(20), *range(21, 100, 4)):
        asyncio.run(stop_after(turns))
