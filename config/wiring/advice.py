"""What a newcomer most likely meant."""

import re

_SYNONYMS = {
    "on-delay": "ton delay-on timer-on timer debounce",
    "off-delay": "tof toff delay-off timer-off run-on overrun",
    "pulse": "tp one-shot monostable",
    "compare": "hysteresis threshold comparator schmitt schmitt-trigger thermostat on-off two-point bang-bang deadband",
    "totaliser": "integrator integral integrate totalizer total accumulator run-hours hour-meter runtime",
    "latch": "sr rs flip-flop set-reset bistable",
    "edge": "r-trig f-trig rising-edge falling-edge trigger",
    "counter": "ctu ctd ctud count",
    "lag": "filter low-pass pt1 first-order smoothing average moving-average ema",
    "dead-time": "delay transport-delay",
    "rate-limit": "ramp slew slew-rate",
    "curve": "lookup lookup-table table interpolate linearise linearize characteriser heating-curve piecewise",
    "select": "selector min max median override",
    "pid": "p pi pd controller loop",
    "expression": "formula calc math logic and or not xor add sum multiply scale limit clamp sel mux switch",
    "sequence": "sfc state-machine sequencer",
    "cause-and-effect": "interlock trip",
    "schedule": "time-switch time-clock scheduler calendar",
    "time-proportioning": "pwm",
    "three-point": "floating three-step",
    "structured-text": "st",
}
_OURS = {word.replace("-", ""): ours for ours, words in _SYNONYMS.items() for word in words.split()}


def block_known_as(name: object) -> str | None:
    """Our name for what other systems call this."""
    return _OURS.get(re.sub(r"[-_ ]", "", str(name).lower()))
