"""The wiring as a graph, and what the station adds to an answer."""

import asyncio
from types import SimpleNamespace

import pytest

from heatloop.core.errors import InputError
from heatloop.runtime.station.web.logic.graph import MOST_NODES, Graph
from heatloop.runtime.station.web.logic.reasons import complete
from support import bundled, make_plant

PLANT = """
devices: {d: {driver: modbus-tcp, host: 127.0.0.1}}
tags:
  tank.temp: {input: {device: d, table: holding, address: 0}}
  tank.wanted: {initial: 60, write: operator}
  tank.valve: {output: {device: d, table: holding, address: 1}}
blocks:
  tank.filter: {type: lag, input: tank.temp, time_constant: 5s}
  tank.loop: {type: pid, pv: tank.filter.out, sp: tank.wanted, gain: 1}
  tank.ramp: {type: rate-limit, input: tank.loop.out, rise: 1, out: tank.valve}
alarms: {tank.open: {when: tank.valve > 90}}
"""


def view(graph, *at, before=(), after=(), alone=False):
    found = graph.view(at, before, after, alone)
    return {node["name"]: node for node in found["nodes"]}, found


def test_a_view_has_the_neighbours_and_is_followed_either_way():
    graph = Graph(make_plant(PLANT))
    nodes, found = view(graph, "tank.loop")
    assert set(nodes) == {"tank.loop", "tank.filter", "tank.wanted", "tank.ramp", "tank.loop.failed"}
    assert (nodes["tank.filter"]["before"], nodes["tank.ramp"]["after"], nodes["tank.loop"]["before"]) == (1, 1, 0)
    assert [(wire["tag"], wire["port"]) for wire in found["wires"] if wire["kind"] == "back"] == [
        ("tank.valve", "feedback")
    ]
    nodes, _ = view(graph, "tank.loop", before=["block:tank.filter"], after=["block:tank.ramp", "block:gone"])
    assert (nodes["tank.temp"]["outputs"], nodes["tank.open"]["kind"]) == (
        [{"tag": "tank.temp", "device": "d"}],
        "alarm",
    )


def test_a_unit_names_the_tags_that_it_reads():
    nodes, found = view(Graph(make_plant(PLANT)), "tank")
    assert set(nodes) == {"tank.filter", "tank.loop", "tank.ramp"}
    assert {wire["tag"] for wire in found["wires"] if wire["kind"] == "named"} == {"tank.temp", "tank.wanted"}
    with pytest.raises(InputError, match="did you mean 'tank'"):
        view(Graph(make_plant(PLANT)), "tnak")


def test_a_view_is_limited_however_many_read_a_tag():
    readers = "".join(f"  r{n}: {{type: expression, value: tank.temp + {n}}}\n" for n in range(200))
    nodes, found = view(Graph(make_plant(PLANT.replace("alarms:", readers + "alarms:"))), "tank.temp")
    assert (len(nodes), found["left_out"]) == (MOST_NODES, 202 - MOST_NODES)


def test_a_node_leads_to_its_line_in_an_included_template():
    plant = bundled("boiler-house")
    file, line = Graph(plant).line_of("tag:boiler2.gas_valve")
    assert plant.files[file].splitlines()[line - 1].strip() == "boiler$n.burner:"


@pytest.mark.parametrize(
    ("device", "words"),
    [
        ({"connected": False, "error": "no reply within 1 s"}, "the device is lost (no reply within 1 s)"),
        ({"connected": True, "unreadable": {"tank.temp": "exception 2"}}, "exception 2"),
    ],
)
def test_a_bad_input_is_traced_to_what_its_device_said(device, words):
    async def read(query):
        return query(None)

    history = SimpleNamespace(read=read)
    station = SimpleNamespace(
        plant=make_plant(PLANT), history=history, simulated=False, devices={"d": device}, health=dict
    )
    step = {"tag": "tank.temp", "value": None, "because": "it is read from d", "look_up": {"input": "d"}}
    asyncio.run(complete(station, [step]))
    assert step["because"] == f"it is read from d: {words}"
