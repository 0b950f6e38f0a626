version: 1
name: slot-regulator
description: A flow regulator that reads its flow from the level at a slot, and from where a jet falls

include: [io.yaml, alarms.yaml, campaign.yaml]

tasks: {main: 1s}

simulator: {model: slot-regulator, warm_up: 10min}

constants:
  gravity: 9810             # mm/s²
  slot_flow: 0.0104206      # m³/h at a level of 1 mm: ⅔ × 0.62 × 50 mm × √(2 g). It rises as the level^1.5.
  weir_exponent: 1.5
  splitter: 70              # mm above the sill
  nozzle_flow: 0.00028274   # m³/h for each mm/s, through 10 mm
  nozzle_cosine: 0.927184   # it points 22° up
  nozzle_tangent: 0.404026
  jet_drop: 200             # mm from the nozzle down to the photocells
  bin_lag: 15s
  high_level: 110           # mm

tags:
  # What the operator sets
  flow.strategy: {description: What measures the flow, labels: [jet, level], initial: jet, write: operator}
  flow.setpoint: {description: Flow wanted, unit: m3/h, initial: 8.17, range: [0, 11], write: operator}
  flow.reset: {description: Reset the trip, initial: false, momentary: true, write: operator}

  # What is measured
  slot.level: {description: "Level at the slot, by bubbler", unit: mm, range: [-5, 400], frozen_after: 20s}
  jet.range: {description: Where the jet falls, unit: mm, range: [300, 800], frozen_after: 20s}
  tank.not_high: {description: The float switch is clear}

  # What is driven
  supply.valve: {description: Control valve, unit: "%", safe: 0}
  supply.shutoff: {description: Shut-off valve is open, initial: false, safe: false}
  panel.heartbeat: {description: For the watchdog relay, heartbeat: true}

  # What is worked out
  flow.by_level: {description: Flow by the bubbler, unit: m3/h}
  flow.by_jet: {description: Flow by the jet, unit: m3/h}
  flow.trim: {description: Flow by the jet over flow by the bubbler}
  flow.measured: {description: Flow, unit: m3/h}
  meter.volume: {description: Volume passed, unit: m3}

blocks:
  level.usable: {type: expression, value: good(slot.level) and not slot.level.frozen}
  jet.usable: {type: expression, value: good(jet.range) and not jet.range.frozen}
  level.flow: {type: expression, value: "slot_flow * max(slot.level, 0) ** weir_exponent", out: flow.by_level}
  # The range gives the jet's speed, and so the flow that is skimmed. That gives the level above the splitter.
  jet.speed:
    {type: expression, value: jet.range / nozzle_cosine * sqrt(gravity / 2 / (jet_drop + jet.range * nozzle_tangent))}
  jet.level: {type: expression, value: splitter + (nozzle_flow * jet.speed.out / slot_flow) ** (1 / weir_exponent)}
  jet.flow: {type: expression, value: slot_flow * jet.level.out ** weir_exponent, out: flow.by_jet}

  # The trim is learnt only while the flow is steady, since the bin lags. Otherwise it stands.
  level.smooth: {type: lag, input: flow.by_level, time_constant: 5s}
  level.late: {type: lag, input: flow.by_level, time_constant: bin_lag}
  jet.comparable:
    type: on-delay
    input: jet.usable.out and level.usable.out and abs(level.smooth.out - level.late.out) < 0.06
    delay: 30s
  jet.trim:
    type: lag
    input: clamp(flow.by_jet / max(level.late.out, 1), 0.8, 1.25) if fallback(jet.comparable.out, false) else flow.trim
    time_constant: 30s
    initial: 1
    out: flow.trim
  flow.best:
    type: expression
    value: >-
      flow.by_level * (flow.trim if flow.strategy == 'jet' else 1) if level.usable.out else flow.by_jet
    out: flow.measured

  tank.trips:
    type: cause-and-effect
    reset: flow.reset
    running: previous(supply.shutoff)
    causes:
      high level: {when: "fallback(slot.level, 0) > high_level", delay: 1s}
      float switch: {when: "not fallback(tank.not_high, true)"}
  supply.blind: {type: on-delay, input: not (level.usable.out or jet.usable.out), delay: 2s}
  supply.open:
    type: expression
    value: not (tank.trips.tripped or supply.blind.out) and flow.setpoint > 0
    out: supply.shutoff

  # One loop has the valve, and the other tracks it.
  level.loop:
    type: pid
    description: Flow by the bubbler
    pv: flow.measured
    sp: flow.setpoint
    gain: 1.5
    integral_time: 7s
    setpoint_ramp: 0.15   # the valve could not follow a step
    track: not (supply.shutoff and level.usable.out)
    track_value: supply.valve
  jet.loop:
    type: pid
    description: Flow by the jet alone
    pv: flow.by_jet
    sp: flow.setpoint
    gain: 2
    integral_time: 20s
    track: level.usable.out or not supply.shutoff
    track_value: supply.valve
  supply.choice:
    type: expression
    value: 0 if not supply.shutoff else level.loop.out if level.usable.out else jet.loop.out
    out: supply.valve
  total.volume: {type: totaliser, input: flow.measured, per: 1h, out: meter.volume}

trends:
  Flow: [flow.by_level, flow.by_jet, flow.setpoint]
  Level: [slot.level]
  Jet: [jet.range]
  Valve: [supply.valve]
  Trim: [flow.trim]

dashboard:
  picture: slot-regulator.svg
  key_figures:
    - {tag: flow.measured, normal: [7.54, 8.49]}
    - {tag: slot.level, normal: [80, 88]}
    - {tag: jet.range, normal: [300, 800]}
    - {tag: flow.trim, normal: [0.97, 1.03]}
  energy: [meter.volume]
  demo: [sim.supply_pressure, sim.density, sim.nozzle_blockage]
