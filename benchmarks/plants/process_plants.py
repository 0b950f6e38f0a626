"""The six process plants, each against its baseline, and their speed."""

from figures import Figure, bare_loop_seconds, cpu_seconds
from heatloop.runtime.simulation import Simulation
from support import bundled

SEED = 7  # no loop was tuned on it


def started(plant, **start):
    return Simulation(
        bundled(plant), start={name.replace("__", "."): value for name, value in start.items()}, seed=SEED
    )


def mean(run, tag, samples=60):
    return sum(run.advance("5s") and run[tag] for _ in range(samples)) / samples


def compressors():
    for demand in (750, 600, 450):
        least = started("compressors", sim__demand=demand)
        fuel = mean(least, "sim.station.fuel")
        stopped = {f"unit{n}__enable": least[f"unit{n}.run"] for n in range(1, 6)}
        every, same = (
            mean(started("compressors", sim__demand=demand, station__strategy="equal", **units), "sim.station.fuel")
            for units in ({}, stopped)
        )
        yield Figure(f"compressors at {demand} kg/s: fuel", fuel, "kg/h", every, "all at one speed")
        yield Figure("  saved by stopping units", 100 * (1 - same / every), "%")
        yield Figure("  saved by the split among the rest", 100 * (1 - fuel / same), "%", at_least=0.2)


def ammonia_reactor():
    fixed, most = (mean(started("ammonia-reactor", reactor__strategy=way), "sim.output") for way in ("fixed", "most"))
    yield Figure("ammonia reactor: output of `most`", most, "t/day", fixed, "`fixed`", at_least=441, at_most=459)


def pasteuriser():
    for name, conductance, pumped in (("old", 9.7, False), ("no heat pump", 83.5, False), ("design", 83.5, True)):
        run = started("pasteuriser", sim__regenerator_ua=conductance, heat_pump__enable=pumped)
        steam, power, cooling = (mean(run, f"sim.{tag}") for tag in ("steam_heat", "heat_pump.power", "cooler_heat"))
        yield Figure(f"pasteuriser, {name}", f"steam {steam:.1f}, electricity {power:.1f}, cooler {cooling:.1f}", "kW")
    run = Simulation(bundled("pasteuriser"), cold=True, seed=SEED)
    while not run["valve.forward"] and run.time < 3600:
        run.advance("5s")
    yield Figure("pasteuriser: from cold to forward flow", run.time / 60, "min", at_most=30)


def sulfation():
    for recipe, way in (
        ("alcohol", "constant"),
        ("alcohol", "cooled"),
        ("blend", "cooled"),
        ("blend-stepped", "cooled"),
    ):
        run, dosing, hottest = started("sulfation", batch__recipe=recipe, so3__strategy=way, batch__start=True), 0, 0
        while not run["batch.count"] and run.time < 6 * 3600:
            run.advance("10s")
            dosing, hottest = dosing + 10 * run["so3.shutoff"], max(hottest, run["sim.reactor.temp"])
        told = f"degree {run['sim.degree']:.2f} %, colour {run['sim.colour']:.0f}, SO₃ {run['sim.so3_fed']:.1f} kg"
        yield Figure(f"sulfation, {recipe}, {way}", f"{told}, dosed in {dosing / 60:.0f} min, at most {hottest:.1f} °C")


def slot_regulator():
    for name, upset in (
        ("bubbler 1 mm high", {"sim__slot__level__fault": "offset"}),
        ("density 1,050", {"sim__density": 1050}),
        ("nozzle 10 % blocked", {"sim__nozzle_blockage": 0.1}),
    ):
        flows = (mean(started("slot-regulator", flow__strategy=way, **upset), "sim.flow") for way in ("jet", "level"))
        jet, level = (100 * (flow / 8.17 - 1) for flow in flows)
        yield Figure(f"slot regulator, {name}: error in flow", f"`jet` {jet:.2f} %, `level` {level:.2f} %")


def roll_heater():
    for way, crown in (("timer", 0.1), ("profile", 0.1), ("profile", 0.04), ("profile", 0.125)):
        run = started("roll-heater", chamber__strategy=way, roll__crown_setpoint=crown, chamber__start=True)
        while not run["roll.ready"] and run.time < 3 * 3600:
            run.advance("10s")
        told = f"growth {run['sim.growth']:.3f} mm, crown {run['sim.crown']:.3f} mm, in {run.time / 60:.0f} min"
        yield Figure(f"roll heater, {way}, for a crown of {crown}", told)


def measure():
    for plant in (compressors, ammonia_reactor, pasteuriser, sulfation, slot_regulator, roll_heater):
        yield from plant()
    bare = bare_loop_seconds() * 1e6
    for name, start in (
        ("compressors", {}),
        ("ammonia-reactor", {}),
        ("pasteuriser", {}),
        ("sulfation", {"batch__start": True}),
        ("slot-regulator", {}),
        ("roll-heater", {"chamber__start": True}),
    ):
        run = started(name, **start)
        seconds = cpu_seconds(lambda run=run: run.advance("15min"), 3) / 900
        yield Figure(f"{name}: speed", 1 / seconds, "× real time", at_least=5000)
        yield Figure("  one scan with its physics", seconds * run.plant.period * 1e6, "µs", bare, "a bare PID loop")
