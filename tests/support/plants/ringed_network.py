"""Variations of the ringed network, and trials of its locator."""

import json

import numpy as np

from heatloop.runtime.simulation import Simulation
from support import bundled, make_plant

LOGGERS = ["D4", "F1", "I3", "C1", "B3", "I1", "H4", "A1"]  # in the order that `heatloop loggers` advises
WIRING = "size: balance.excess, suspected: balance.suspected, detected: leak.detected"


def edited(*replacements, **files):
    plant = bundled("ringed-network")
    text = plant.text
    for old, new in replacements:
        assert old in text, old
        text = text.replace(old, new)
    return make_plant(text, plant.files | {name.replace("_", "."): content for name, content in files.items()})


def with_locators(counts):
    """With eight loggers, and a locator `placeN` that reads the first N of them."""
    plant, blocks = bundled("ringed-network"), ""
    loggers = [f"logger{number}: {{node: {node}}}" for number, node in enumerate(LOGGERS, 1)]
    for count in counts:
        network = "source: works, further_sources: {east: {node: east, flow: 40}}, nodes: nodes.csv, "
        network += "sections: sections.csv, consumers: consumers.csv, "
        network += f"loggers: {{source: {{node: works}}, {', '.join(loggers[:count])}}}"
        blocks += f"  place{count}: {{type: ring-locator, {WIRING}, supply_temp: source.supply_temp, "
        blocks += f"return_temp: source.return_temp, network: {{{network}}}}}\n"
    more = ", ".join(f"{{n: {number}}}" for number in range(4, 9))
    return edited(
        (loggers[3], "\n        ".join(loggers[3:])),
        ("\nalarms:", f"{blocks}\nalarms:"),
        ("    detected: leak.detected\n", "    detected: false\n"),  # the plant's own would only repeat one of them
        ("fast: 10s", "fast: 60s"),
        io_yaml=plant.files["io.yaml"].replace("{n: 4}]", f"{more}]", 1),
    )


def trial(plant, seed, size=5.0):
    """A fresh network, weather, hour and leak. For each locator: whether it is right, its width, and if it is exact."""
    draw = np.random.default_rng(seed)
    sections = plant.simulator.parameters.network.sections
    lengths = np.array([section.length for section in sections.values()])
    run = Simulation(plant, seed=seed, start={"sim.outdoor_temp": float(draw.uniform(-15, 10))})
    raised = []
    run.on_event = lambda _, event: raised.append(event.subject) if event.action == "raised" else None
    run.set("sim.outdoor_temp", run["sim.outdoor_temp"] + float(draw.uniform(-3, 3)))
    run.advance(60 * int(draw.integers(10, 4 * 60)))
    section = int(draw.choice(list(sections), p=lengths / lengths.sum()))
    leak = {
        "section": section,
        "flow": size,
        "pipe": str(draw.choice(["supply", "return"])),
        "position": draw.uniform(0, 100),
    }
    for name, value in leak.items():
        run.set(f"sim.leak.{name}", value)
    result = {"false": len(raised), "minutes": 0}
    while not run["leak.detected"] and result["minutes"] < 60:
        run.advance("1min")
        result["minutes"] += 1
    run.advance("30min")
    for name in (name for name in plant.blocks if name[5:].isdigit() and name.startswith("place")):
        named = run[f"{name}.stretch"].split(", ")
        result[int(name[5:])] = str(section) in named, run[f"{name}.width"], named[0] == str(section)
    return result


def grid_plant(count):
    """A network of this many sections, with a tenth as many rings, and eight loggers."""
    rings, columns = count // 10, 14
    nodes = count - rings + 1
    pairs = [(n - 1 if n < columns else n - columns, n) for n in range(1, nodes)]
    crossing = [(n - 1, n) for n in range(columns, nodes) if n % columns]
    pairs += crossing[:: len(crossing) // rings][:rings]
    sections = {
        number: {"between": [f"n{a}", f"n{b}"], "length": 150, "bore": 350 if b < columns else 130}
        for number, (a, b) in enumerate(pairs, 1)
    }
    consumers = {f"house{n}": {"node": f"n{n}", "flow": 2} for n in range(1, nodes, 2)}
    loggers = {f"logger{place}": {"node": f"n{place * (nodes - 1) // 8}"} for place in range(9)}
    network = {"source": "n0", "sections": sections, "consumers": consumers, "loggers": loggers}
    names = ["makeup.flow", *(f"{name}.flow" for name in consumers)]
    names += [f"{name}.{pipe}_pressure" for name in loggers for pipe in ("supply", "return")]
    point = {"device": "telemetry", "table": "input", "type": "float32"}
    tags = {name: {"input": point | {"address": 2 * place}} for place, name in enumerate(names)} | {"leak.detected": {}}
    return make_plant(f"""
        devices: {{telemetry: {{driver: modbus-tcp, host: 127.0.0.1, port: 5032}}}}
        tasks: {{main: 60s}}
        simulator: {{model: ringed-network, warm_up: 6h, parameters: {{network: &network {json.dumps(network)}}}}}
        tags: {json.dumps(tags)}
        blocks:
          balance: {{type: makeup-balance, makeup: makeup.flow, smallest: 3, detected: leak.detected}}
          place: {{type: ring-locator, {WIRING}, network: *network}}
    """)
