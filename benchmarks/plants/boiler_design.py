"""The settled boiler house beside its design sheet, and its answer to a throttled consumer and to a trip."""

from figures import Figure
from support.plants.boiler_house import balance_errors, house, means, throttling

ROWS = {
    "sim.network.supply_temp": ("°C", 100, 90, 70),
    "sim.network.return_temp": ("°C", 60, 50, 40),
    "sim.network.flow": ("kg/s", 100.1, 61.2, 31.9),
    "sim.makeup.flow": ("kg/s", 3.00, 1.83, 0.96),
    "sim.heater.heat": ("kW", 227, 138, 72),
    "sim.utiliser.heat": ("kW", 500, 230, 80),
    "sim.house.boiler_output": ("kW", 17_000, 10_390, 4080),
    "sim.house.gas_flow": ("m³/s", 0.546, 0.334, 0.131),
}
FUEL, DELIVERED = "sim.house.fuel_heat", "sim.network.delivered_heat"


def measure():
    for column, (outdoor, share) in enumerate(((-21, 0.783), (-0.2, 0.792), (25, 0.75)), 1):
        run = house({"sim.outdoor_temp": outdoor})
        run.advance("2h")
        mean = means(run, [*ROWS, FUEL, DELIVERED], 600)
        for name, row in ROWS.items():
            yield Figure(f"{outdoor} °C, {name}", mean[name], row[0], row[column], "the sheet")
        yield Figure(f"{outdoor} °C, delivered ÷ fuel", mean[DELIVERED] / mean[FUEL], "", share, "the sheet")

    for pump in ("controlled", "fixed-speed"):
        moved, saved = throttling(fixed_speed=pump == "fixed-speed")
        yield Figure(f"{pump} pump: the others' flow moves", 100 * moved, "%")
        yield Figure(f"{pump} pump: the boilers save, of what the consumer saved", 100 * saved, "%")

    run, last_outside = house({"sim.outdoor_temp": -21}), 0
    run.set("sim.boiler1.flame_failure", True)
    while run.advance(1).time < 3600:
        last_outside = run.time if abs(run["network.supply_temp"] - 100) > 2 else last_outside
    yield Figure("after a trip at −21 °C, supply is back within 2 K for good", last_outside / 60, "min", at_most=30)
    run.set("sim.outdoor_temp", -5)
    for name, error in zip(("energy", "mass"), balance_errors(run, 3600), strict=True):
        yield Figure(f"{name} unaccounted for, in the hour after a 16 K step", 100 * abs(error), "%", at_most=0.5)
