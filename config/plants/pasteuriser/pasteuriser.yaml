version: 1
name: pasteuriser
description: A juice pasteuriser with a large regenerator and a heat pump

# The diversion here backs up a certified diversion controller. It does not replace one.

include: [io.yaml, alarms.yaml, campaign.yaml]

tasks: {main: 1s}

simulator: {model: pasteuriser, warm_up: 25min}

constants:
  juice_heat: 1.012         # kW/K for each t/h
  pump_flow: 12.5           # t/h at full speed
  tube_time: 144            # s that the holding tube's 40 kg take at 1 t/h
  tube_content: 0.04        # t
  fastest_juice: 1.2        # times the mean speed
  minute: 1min
  reference_temp: 80        # °C at which a minute is 1 PU
  decade: 10                # K that multiply the lethality by ten
  heat_pump_heat: 30        # kW
  steam_heat: 150           # kW
  cooler_heat: 200          # kW
  regenerator_gap: 0.057    # the share of the heating that the clean regenerator leaves

  least_lethality: 0.6      # PU
  forward_temp: 83          # °C
  least_boost: 20           # kPa
  least_flow: 0.5           # t/h

tags:
  # What the operator sets
  juice.flow_setpoint: {description: Flow wanted, unit: t/h, initial: 5, range: [0, 12], write: operator}
  hold.setpoint: {description: Holding temperature wanted, unit: degC, initial: 84, range: [83.5, 92], write: engineer}
  product.setpoint: {description: Product temperature wanted, unit: degC, initial: 5, range: [3, 20], write: operator}
  heat_pump.enable: {description: Heat pump in service, initial: true, write: operator}
  pump.reset: {description: Reset the pump's trip, initial: false, momentary: true, write: operator}

  # What is measured
  juice.flow: {description: Juice flow, unit: t/h, range: [-0.2, 35], frozen_after: 1min}
  regenerator.boost: {description: Treated side above raw side, unit: kPa, range: [-100, 200], frozen_after: 1min}
  tank.temp: {description: Balance tank, unit: degC, range: [-10, 150]}
  regenerator.temp: {description: After the regenerator, unit: degC, range: [-10, 150]}
  heater.temp: {description: After the steam heater, unit: degC, range: [-10, 150]}
  hold.temp: {description: After the holding tube, unit: degC, range: [-10, 150], frozen_after: 1min}
  hold.check_temp: {description: "After the holding tube, second", unit: degC, range: [-10, 150], frozen_after: 1min}
  evaporator.temp: {description: After the evaporator, unit: degC, range: [-30, 150]}
  product.temp: {description: Product, unit: degC, range: [-30, 150]}
  valve.is_forward: {description: The diversion valve stands forward}
  booster.running: {description: The booster pump runs}
  heat_pump.healthy: {description: The heat pump has no fault}

  # What is driven. On a stop the valve diverts, and all else stops.
  pump.run: {description: Juice pump, initial: false, safe: false}
  pump.speed: {description: Juice pump's speed, unit: "%", safe: 0}
  booster.run: {description: Booster pump, safe: false}
  valve.forward: {description: Juice goes forward, safe: false}
  heat_pump.run: {description: Heat pump, safe: false}
  heat_pump.load: {description: Heat pump's load, unit: "%", safe: 0}
  steam.valve: {description: Steam valve, unit: "%", safe: 0}
  cooler.valve: {description: Coolant valve, unit: "%", safe: 0}
  panel.heartbeat: {description: For the watchdog relay, heartbeat: true}

  # What is worked out
  hold.lethality: {description: Lethality, unit: PU}
  heat.wanted: {description: Heat wanted, unit: kW}
  regenerator.efficiency: {description: Heat regenerated, unit: "%"}
  meter.product: {description: Product, unit: t}
  meter.steam: {description: Steam heat called for, unit: kWh}
  meter.heat_pump: {description: Heat pump's heat called for, unit: kWh}

blocks:
  # The pump is a positive one, so its speed is a second measure of the flow. The higher of the two counts.
  pump.trips:
    type: cause-and-effect
    reset: pump.reset
    running: previous(pump.run)
    causes:
      valve has not diverted: {when: valve.is_forward and not previous(valve.forward), delay: 1s}
  pump.call: {type: expression, value: juice.flow_setpoint > 0 and not pump.trips.tripped, out: pump.run}
  booster.call: {type: off-delay, input: pump.run, delay: 30s, out: booster.run}
  flow.ramp:   # the heaters could not follow a quicker rise
    {type: rate-limit, input: juice.flow_setpoint if pump.run else 0, bypass: not pump.run, rise: 0.015, fall: 0.05}
  flow.loop:
    {type: pid, description: Juice flow, pv: juice.flow, sp: flow.ramp.out, gain: 3, integral_time: 10s,
     feedforward: 100 * flow.ramp.out / pump_flow, track: not pump.run, track_value: 0,
     after_tracking: afresh, out: pump.speed}
  flow.check:
    {type: cross-check, measured: juice.flow, expected: pump_flow * pump.speed / 100, tolerance: 0.4, lag: 6s,
     delay: 20s}
  flow.taken: {type: expression, value: "max(juice.flow, pump_flow * previous(pump.speed) / 100, least_flow)"}

  # A falling temperature is taken 4 s ahead, for the thermometer's lag and the scan.
  hold.lower: {type: select, choose: lowest, inputs: [hold.temp, hold.check_temp]}
  hold.ahead: {type: lead-lag, input: hold.lower.out, lead: 5s, lag: 1s}
  hold.kill:
    type: expression
    value: >-
      tube_time / flow.taken.out / fastest_juice / minute
      * 10 ** ((min(hold.lower.out, hold.ahead.out) - reference_temp) / decade)
    out: hold.lethality
  hold.readable:
    type: expression
    value: >-
      good(hold.lethality) and good(regenerator.boost) and good(booster.running)
      and not (hold.temp.frozen or hold.check_temp.frozen or juice.flow.frozen or regenerator.boost.frozen)
      and not (flow.check.disagrees and flow.check.difference < 0)
  hold.boosted: {type: expression, value: regenerator.boost >= least_boost and booster.running}
  hold.fit:
    type: expression
    value: >-
      hold.readable.out and hold.boosted.out and pump.run and juice.flow > least_flow
      and hold.lower.out > forward_temp and hold.lethality >= least_lethality
  hold.proved: {type: totaliser, input: juice.flow, per: 1h, reset: previous(diversion.state) != 'proving'}

  # Each cause of a diversion is a step, so the journal names it.
  diversion:
    type: sequence
    description: The diversion valve
    defaults: {forward: false}
    out: {forward: valve.forward}
    steps:
      heating: &waits {next: [{to: proving, when: hold.fit.out}]}
      proving:
        next:
          - {to: back, when: "not fallback(hold.fit.out, false)"}
          - {to: forward, when: hold.proved.out >= tube_content}
      forward: {set: {forward: true}}
      bad reading: *waits
      low lethality: *waits
      low pressure: *waits
      stopped: *waits
    interrupts:
      - {to: bad reading, when: not hold.readable.out, from: [forward]}
      - {to: low lethality, when: hold.lethality < least_lethality, from: [forward]}
      - {to: low pressure, when: not hold.boosted.out, from: [forward]}
      - {to: stopped, when: not pump.run or juice.flow < least_flow, from: [forward]}
  diversion.count: {type: counter, input: not valve.forward}

  # Heat comes back through the regenerator, so the feed-forward starts from what leaves it. With that thermometer
  # bad, it starts from the feed. The loop then has only the heaters and the tube to deal with.
  hold.middle:
    {type: vote, inputs: {heater: heater.temp, hold: hold.temp, check: hold.check_temp}, tolerance: 1.5, delay: 2min,
     of_two: lowest}
  hold.loop:
    type: pid
    description: Holding temperature
    pv: hold.middle.out
    sp: hold.setpoint
    feedforward: >-
      juice_heat * max(flow.ramp.out, juice.flow)
      * fallback(hold.setpoint - regenerator.temp, regenerator_gap * (hold.setpoint - tank.temp))
    gain: 1.5
    integral_time: 100s
    limits: [0, 180]
    track: "not pump.run or fallback(juice.flow, flow.ramp.out) < least_flow"
    track_value: 0
    after_tracking: afresh
    fallback: 0
    out: heat.wanted
  # With no treated juice passing, the evaporator would freeze.
  heat_pump.freezing: {type: compare, input: evaporator.temp, below: 1.5, hysteresis: 3}
  heat_pump.call:
    type: expression
    value: >-
      fallback(heat_pump.enable and heat_pump.healthy and valve.forward and valve.is_forward
      and not heat_pump.freezing.out, false)
    out: heat_pump.run
  heat_pump.share: {type: expression, value: "min(heat.wanted, heat_pump_heat) if heat_pump.run else 0"}
  heat_pump.loading: {type: expression, value: 100 * heat_pump.share.out / heat_pump_heat, out: heat_pump.load}
  steam.share:
    {type: expression, value: "min(100 * (heat.wanted - heat_pump.share.out) / steam_heat, 100)", out: steam.valve}

  product.loop:
    type: pid
    description: Product temperature
    pv: product.temp
    sp: product.setpoint
    action: direct
    feedforward: 100 * juice_heat * juice.flow * (evaporator.temp - product.setpoint) / cooler_heat
    gain: 2
    integral_time: 40s
    track: not valve.forward
    track_value: 0
    after_tracking: afresh
    out: cooler.valve

  # Heat balances check the thermometers that have no twin, and the valves.
  hold.settled: {type: on-delay, input: valve.forward, delay: 8min}
  heat.check:
    {type: cross-check, measured: juice_heat * juice.flow * (heater.temp - regenerator.temp), expected: heat.wanted,
     tolerance: 12, lag: 30s, enable: hold.settled.out, delay: 3min}
  cooler.check:
    {type: cross-check, measured: juice_heat * juice.flow * (evaporator.temp - product.temp),
     expected: cooler_heat * cooler.valve / 100, tolerance: 10, lag: 20s, enable: hold.settled.out, delay: 3min}
  boost.check:
    {type: command-check, called: booster.run, effect: booster.running, on_time: 10s, off_time: 10s}
  regenerator.monitor:
    type: lag
    input: >-
      100 * (regenerator.temp - tank.temp) / (hold.middle.out - tank.temp) if hold.settled.out
      else 100 * (1 - regenerator_gap)
    time_constant: 2min
    out: regenerator.efficiency

  total.product: {type: totaliser, input: juice.flow if valve.forward else 0, per: 1h, out: meter.product}
  total.steam: {type: totaliser, input: steam_heat * steam.valve / 100, per: 1h, out: meter.steam}
  total.heat_pump: {type: totaliser, input: heat_pump.share.out, per: 1h, out: meter.heat_pump}

trends:
  Hot end: [hold.temp, heater.temp, regenerator.temp]
  Cold end: [tank.temp, evaporator.temp, product.temp]
  Lethality: [hold.lethality]
  Flow: [juice.flow]
  Duties: [heat_pump.load, steam.valve, cooler.valve]
  Forward flow: [valve.forward]

dashboard:
  picture: pasteuriser.svg
  key_figures:
    - {tag: hold.temp, normal: [83, 85]}
    - {tag: hold.lethality, normal: [0.7, 2]}
    - {tag: juice.flow, normal: [3, 7]}
    - {tag: product.temp, normal: [3, 7]}
    - {tag: regenerator.efficiency, normal: [90, 97]}
  energy: [meter.product, meter.steam, meter.heat_pump]
  energy_ratios:
    - {title: Steam for each tonne, of: meter.steam, over: meter.product, unit: kWh/t}
  demo:
    [sim.feed_temp, sim.regenerator_ua, sim.flow_surge, sim.heat_pump.failure, sim.steam.failure, sim.booster.failure]
