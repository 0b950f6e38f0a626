"""Our client against a server that misbehaves, and our server against a demanding client."""

import asyncio
import contextlib
from dataclasses import replace
from types import SimpleNamespace

import pytest
from asyncua import Client, ua
from asyncua.common.utils import ServiceError

from heatloop.core.tags import Tag
from heatloop.drivers.opcua import browsing
from heatloop.drivers.opcua import server as opcua
from heatloop.drivers.opcua.server import Access, Codes, TagServer, by_name
from heatloop.drivers.opcua.session import Connector
from heatloop.drivers.opcua.settings import parse_node
from support import free_port, make_plant, wait_until
from support.field import Driven, in_thread

TAGS = [Tag("level", range=(0.0, 200.0)), Tag("valve"), Tag("state", "label")]
PLANT = """
devices:
  d: {driver: opcua, url: '%s', poll: 50ms, timeout: 20s, security: none, plain_login: true, user: ann,
      password: {env: SKID}}
tags:
  level: {input: {device: d, node: 'nsu=urn:skid;s=level'}}
  valve: {output: {device: d, node: 'nsu=urn:skid;s=valve'}}
"""


@pytest.fixture(scope="module")
def running():
    skid = SimpleNamespace(url=f"opc.tcp://127.0.0.1:{(port := free_port())}")

    async def show(value, code=Codes.Good):
        reading = ua.DataValue(ua.Variant(value), ua.StatusCode(code))
        await skid.server._server.write_attribute_value(ua.NodeId("level", 2), reading)

    @contextlib.asynccontextmanager
    async def serving():
        access = Access(passwords={"ann": "open", "guest": "open"}, may_write=lambda _, user: user == "ann")
        skid.server = TagServer("skid", by_name(enumerate(TAGS), "urn:skid", {1}), access, lambda *a: skid.write(*a))
        await skid.server.build()
        await skid.server.show([50.0, 0.0, "on"])
        await skid.server.listen("127.0.0.1", port)
        loop = asyncio.get_running_loop()
        skid.show = lambda *reading: asyncio.run_coroutine_threadsafe(show(*reading), loop).result()
        try:
            yield skid
        finally:
            await skid.server.close()

    with in_thread(serving):
        yield skid


@pytest.fixture
def skid(running, monkeypatch):
    async def write(variable, value, *_):
        running.written.append(value)
        return running.answers.pop() if running.answers else Codes.Good

    monkeypatch.setenv("SKID", "open")
    running.write, running.written, running.answers, running.plant = write, [], [], PLANT % running.url
    running.show(50.0)
    return running


def visit(skid, story, user="ann"):
    async def run():
        client = Client(skid.url, timeout=30)
        client.set_user(user)
        client.set_password("open")
        async with client:
            return await story(client)

    return asyncio.run(run())


@pytest.mark.parametrize(
    "code", [Codes.UncertainLastUsableValue, Codes.UncertainNoCommunicationLastUsableValue | 0x400]
)
def test_a_last_usable_value_is_soon_lost_even_across_a_new_session(skid, monkeypatch, code):
    with Driven(skid.plant) as field:
        skid.show(51.0, code)
        wait_until(lambda: field["level"] == 51 and field.uncertain)
        monkeypatch.setattr("heatloop.drivers.link.LAST_USABLE", 0.0)
        assert field["level"] is None
        assert "source has stopped" in field.health()["unreadable"]["level"]
        skid.show(52.0, Codes.UncertainSensorNotAccurate)
        wait_until(lambda: field["level"] == 52 and field.uncertain)
        assert field.health()["unreadable"] == {}


@pytest.mark.parametrize("revised", ["RevisedPublishingInterval", "RevisedMaxKeepAliveCount", "sampling"])
def test_what_the_server_would_report_too_seldom_is_read(skid, monkeypatch, revised):
    subscribe, monitor = opcua._Session.create_subscription, opcua._Session.create_monitored_items

    async def slow_subscription(*arguments, **keywords):
        made = await subscribe(*arguments, **keywords)
        return made if revised == "sampling" else replace(made, **{revised: 30_000})

    async def slow_items(*arguments):
        return [replace(each, RevisedSamplingInterval=30_000) for each in await monitor(*arguments)]

    monkeypatch.setattr(opcua._Session, "create_subscription", slow_subscription)
    monkeypatch.setattr(opcua._Session, "create_monitored_items", slow_items)
    monkeypatch.setattr(opcua.Monitoring, "_is_news", lambda *_: False)
    with Driven(skid.plant) as field:
        skid.show(90.0)
        field.polls()
        assert (field["level"], field.health()["failures"]) == (90, 0)


def test_a_service_fault_on_a_write_refuses_the_outputs_and_leaves_the_inputs(skid, monkeypatch):
    async def deny(*_):
        raise ServiceError(Codes.BadUserAccessDenied)

    with Driven(skid.plant) as field:
        with monkeypatch.context() as patch:
            patch.setattr(opcua._Session, "write", deny)
            field.write(valve=5.0)
            wait_until(lambda: field.health()["refused"] == {"valve": "BadUserAccessDenied"})
            field.polls(4)
            assert (field["level"], field["system.device.d.failed"], field.health()["failures"]) == (50, True, 0)
        wait_until(lambda: field.health()["ok"])


@pytest.mark.parametrize("code", [Codes.BadServerTooBusy, Codes.BadSessionIdInvalid])
def test_one_failed_call_or_session_upsets_nothing(skid, monkeypatch, code):
    read, faults = opcua._Session.read, []

    async def faulty(*arguments):
        if faults:
            raise ServiceError(faults.pop())
        return await read(*arguments)

    def calm(field):
        assert (field["level"], field["system.device.d.failed"]) == (50, False)
        return True

    monkeypatch.setattr(opcua._Session, "read", faulty)
    with Driven(skid.plant) as field:
        faults.append(code)
        wait_until(lambda: calm(field) and field.health()["retries"])
        skid.answers = [Codes.BadServerTooBusy]
        field.write(valve=5.0)
        wait_until(lambda: calm(field) and field.health()["writes"])
        assert (skid.written, field.health()["failures"]) == ([5, 5], 0)


def test_a_clamped_write_is_not_taken(skid):
    skid.answers = [Codes.GoodClamped] * 10_000
    with Driven(skid.plant) as field:
        field.write(valve=500.0)
        assert wait_until(lambda: field.health()["refused"]) == {"valve": "GoodClamped"}
        assert field.health()["writes"] == 0


def test_a_wrong_password_is_not_tried_again_soon_but_a_new_one_is(skid, monkeypatch):
    monkeypatch.setenv("SKID", "shut")
    waits, sleep = [], asyncio.sleep

    async def quickly(seconds):
        waits.append(seconds)
        await sleep(0.001)

    monkeypatch.setattr("heatloop.drivers.opcua.client.follower.asyncio", SimpleNamespace(sleep=quickly))
    with Driven(skid.plant) as field:
        wait_until(lambda: field.health()["failures"] >= 5)
        assert sum(waits) >= 220
        monkeypatch.setenv("SKID", "open")
        wait_until(lambda: field["level"] == 50)


@pytest.mark.parametrize(("kind", "size"), [(ua.DeadbandType.Absolute, 1), (ua.DeadbandType.Percent, 0.5)])
def test_a_deadband_follows_a_slow_drift_and_passes_a_change_of_status(skid, kind, size):
    async def story(client):
        heard = asyncio.Queue()
        handler = SimpleNamespace(datachange_notification=lambda node, value, _: heard.put_nowait(value))
        subscription = await client.create_subscription(10, handler)
        await subscription.deadband_monitor(client.get_node("ns=2;s=level"), size, kind, 100)
        with pytest.raises(ua.UaStatusCodeError, match="BadFilterNotAllowed"):
            await subscription.deadband_monitor(client.get_node("ns=2;s=state"), size, kind)
        for step in range(17):
            skid.show(50 + step / 4)
        skid.show(None, Codes.Bad)
        skid.show(53.8)
        return [await asyncio.wait_for(heard.get(), 30) for _ in range(6)]

    assert visit(skid, story) == [50, 51.25, 52.5, 53.75, None, 53.8]


def test_the_nodes_of_one_write_are_taken_together(skid):
    async def write(_, value, *__):
        skid.written.append(value)
        await together.wait()
        return Codes.Good

    skid.write, together = write, asyncio.Barrier(50)
    visit(skid, lambda client: client.write_values([client.get_node("ns=2;s=valve")] * 50, list(map(float, range(50)))))
    assert skid.written == list(range(50))


@pytest.mark.parametrize(("user", "level"), [("ann", 3), ("guest", 1)])
def test_a_user_sees_their_own_access_level(skid, user, level):
    async def story(client):
        levels = [ua.AttributeIds.AccessLevel, ua.AttributeIds.UserAccessLevel]
        return [each.Value.Value for each in await client.get_node("ns=2;s=valve").read_attributes(levels)]

    assert visit(skid, story, user) == [3, level]


def test_browsing_takes_the_instruments_range_and_not_the_normal_one(skid, monkeypatch):
    def level():
        connector = Connector(make_plant(skid.plant).devices["d"].settings, None)
        return asyncio.run(browsing.tag_lines(connector, parse_node("ns=2;s=level"), "d", 10))[1]

    assert "range: [0, 200]" in level()
    monkeypatch.setattr(browsing, "_PROPERTIES", ("EURange",))
    assert "range:" not in (line := level())
    assert line.endswith("normally within [0, 200]")
