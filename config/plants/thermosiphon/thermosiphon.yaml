version: 1
name: thermosiphon
description: Sixty Dowtherm heat pipes that warm water from an exhaust

# The protection here backs up a relief valve on the jacket and a bypass that opens by spring. It does not replace them.

include:
  - checks.yaml     # each instrument against something independent
  - campaign.yaml

tasks: {main: 1s}

simulator: {model: thermosiphon, warm_up: 45min}

devices:
  bank: {driver: modbus-tcp, host: 127.0.0.1, port: 5033, unit: 1, poll: 250ms, timeout: 500ms}

tags:
  # What the operator sets
  bank.enable: {description: Recover heat, initial: true, write: operator}
  bank.reset: {description: Reset a trip, momentary: true, write: operator}
  pipe.vapour_limit:
    {description: Hottest vapour aimed at, unit: degC, initial: 335, range: [150, 338], write: engineer}
  water.outlet_limit: {description: Hottest water aimed at, unit: degC, initial: 85, range: [40, 88], write: operator}

  # What is measured
  exhaust.temp:
    {description: Exhaust entering, unit: degC, range: [-80, 900],
     input: {device: bank, table: input, address: 0, type: float32}}
  exhaust.flow:
    {description: Exhaust flow, unit: kg/s, range: [-0.1, 6],
     input: {device: bank, table: input, address: 2, type: float32}}
  stack.temp:
    {description: Exhaust leaving, unit: degC, range: [-80, 900],
     input: {device: bank, table: input, address: 4, type: float32}}
  pipe.evaporator_temp:
    {description: Evaporator wall, unit: degC, range: [-80, 800], protection: true,
     input: {device: bank, table: input, address: 6, type: float32}}
  pipe.vapour_temp:
    {description: Vapour, unit: degC, range: [-80, 800], protection: true,
     input: {device: bank, table: input, address: 8, type: float32}}
  pipe.condenser_temp:
    {description: Condenser wall, unit: degC, range: [-80, 800],
     input: {device: bank, table: input, address: 10, type: float32}}
  pipe.end_temp:
    {description: Far end of the condenser, unit: degC, range: [-80, 800],
     input: {device: bank, table: input, address: 12, type: float32}}
  water.inlet_temp:
    {description: Water entering, unit: degC, range: [-10, 160],
     input: {device: bank, table: input, address: 14, type: float32}}
  water.outlet_temp:
    {description: Water leaving, unit: degC, range: [-10, 160], protection: true,
     input: {device: bank, table: input, address: 16, type: float32}}
  water.flow:
    {description: Water flow, unit: kg/s, range: [-0.1, 5], protection: true,
     input: {device: bank, table: input, address: 18, type: float32}}

  # What is driven. On a stop the gas goes round the pipes, and the water keeps moving to carry off their heat.
  exhaust.bypass:
    {description: Gas bypass, unit: "%", safe: 100, protection: true,
     output: {device: bank, table: holding, address: 0, type: float32}}
  water.pump: {description: Cooling-water pump, safe: true, output: {device: bank, table: coil, address: 0}}
  bank.heartbeat:
    {description: For the watchdog relay, heartbeat: true, output: {device: bank, table: coil, address: 1}}

  # What is worked out
  bank.state: {description: Stage of the start}
  pipe.hottest: {description: "Vapour, by whichever sensor says more", unit: degC}
  pipe.vapour_setpoint: {description: Vapour temperature wanted, unit: degC}
  bank.heat: {description: Heat recovered, unit: kW}
  pipe.heat: {description: Heat through one pipe, unit: W}
  pipe.resistance: {description: From evaporator wall to condenser wall, unit: K/W}
  pipe.cold_end: {description: How much colder the condenser's end is, unit: K}
  pipe.gas_share: {description: Share of the condenser lost to gas, unit: "%"}
  pipe.hours_over: {description: Time with the vapour over 350 °C, unit: h}
  meter.heat_recovered: {description: Heat recovered, unit: kWh}
  meter.heat_offered: {description: Heat in the exhaust above the water's inlet, unit: kWh}
  meter.gas_saved: {description: Gas that a boiler would have burnt, unit: m3}

blocks:
  # At the pipe's limit the wall is 14 K above the vapour, so it stands in for a vapour sensor that is lost or reads
  # low.
  pipe.select:
    {type: select, choose: highest, needs: 1, inputs: [pipe.vapour_temp, pipe.evaporator_temp - 15], out: pipe.hottest}

  bank.protection:
    type: cause-and-effect
    running: previous(bank.sequence.recovering)
    reset: bank.reset
    causes:
      state lost: {when: system.memory_lost, during: true}
      cooling water lost: {when: water.flow < 0.25, delay: 2s}
      water too hot: {when: water.outlet_temp > 98}
      vapour too hot: {when: pipe.hottest > 348}

  pipe.usual: {type: lag, input: pipe.hottest, time_constant: 2min}
  bank.sequence:
    type: sequence
    state: bank.state
    defaults: {recovering: true}
    interrupts:
      - {to: tripped, when: bank.protection.tripped}
      - {to: bypassed, when: not bank.enable, from: [melting, warming liquid, warming condenser, settled]}
    steps:
      bypassed:
        set: {recovering: false}
        next: [{to: melting, when: bank.enable and bank.protection.permitted, for: 5s}]
      melting:   # the fill melts at 12 °C
        next: [{to: warming liquid, when: "fallback(pipe.vapour_temp, pipe.hottest) > 14"}]
      warming liquid:
        next:
          [{to: warming condenser, when: "fallback(pipe.condenser_temp > water.outlet_temp + 10, pipe.hottest > 100)"}]
      warming condenser:
        next: [{to: settled, when: abs(pipe.hottest - pipe.usual.out) < 2, for: 1min}]
      settled:
        next: [{to: warming liquid, when: pipe.hottest < 60 and pipe.condenser_temp < water.outlet_temp + 5}]
      tripped:
        set: {recovering: false}
        next: [{to: bypassed, when: not bank.protection.tripped}]
  # Some gas leaks past the damper, so the pump runs for as long as the pipes are hot.
  water.pumping:
    {type: off-delay, input: "bank.enable or fallback(pipe.hottest > 80, true)", delay: 10min, out: water.pump}

  # Heat flows with the vapour's rise over the water, 0.11 K for each W. So the limits on a pipe's heat and on the
  # water's temperature each cap that rise; 286 K is 2,600 W.
  heat.loop:
    {type: pid, description: Heat through one pipe, pv: pipe.heat, sp: 2600, setpoint_limits: [500, 2700], gain: 0.03,
     integral_time: 60s, limits: [50, 286], initial: 286, fallback: 286}
  water.loop:
    {type: pid, description: Water temperature limit, pv: water.outlet_temp, sp: water.outlet_limit, gain: 8,
     integral_time: 400s, limits: [20, 286], initial: 286}
  pipe.rise: {type: select, choose: lowest, inputs: [heat.loop.out, water.loop.out]}
  # The setpoint rises by 10 K a minute, and never leads by much, so that exhaust which comes back finds a ramp too.
  pipe.ramp:
    type: rate-limit
    input: >-
      min(pipe.vapour_limit, water.outlet_temp + pipe.rise.out, pipe.hottest + 25)
      if bank.sequence.recovering else min(pipe.vapour_limit, pipe.hottest)
    bypass: not bank.sequence.recovering
    rise: 0.167
    fall: 2
    out: pipe.vapour_setpoint

  # The gas flow that the pipes need, from the kW that they must take for each K of the exhaust above their walls.
  exhaust.needed:
    type: curve
    input: 60 * (pipe.vapour_setpoint - water.outlet_temp) / 110 / max(exhaust.temp - pipe.vapour_setpoint - 12, 1)
    points: [[0, 0], [0.385, 0.4], [0.7, 0.8], [1.1, 1.4], [1.46, 2], [2.48, 4]]
  vapour.loop:
    type: pid
    description: Vapour temperature
    pv: pipe.hottest
    sp: pipe.vapour_setpoint
    feedforward: "100 * max(1 - exhaust.needed.out / max(exhaust.flow, 0.01), 0)"
    track: not bank.sequence.recovering
    track_value: 100
    after_tracking: afresh
    action: direct
    gain: 4
    integral_time: 150s
    out: exhaust.bypass

  # Metering. The heat is what the water carries off, and what goes into warming the jacket's 300 kg.
  water.carried: {type: lag, input: 4.19 * water.flow * (water.outlet_temp - water.inlet_temp), time_constant: 1min}
  water.earlier: {type: lag, input: water.outlet_temp, time_constant: 1min}
  bank.heat_meter:
    {type: expression, value: water.carried.out + 4.19 * 300 * (water.outlet_temp - water.earlier.out) / 60,
     out: bank.heat}
  pipe.heat_meter: {type: expression, value: bank.heat * 1000 / 60, out: pipe.heat}
  total.heat_recovered: {type: totaliser, input: water.carried.out, per: 1h, out: meter.heat_recovered}
  total.heat_offered:
    {type: totaliser, input: "1.1 * exhaust.flow * max(exhaust.temp - water.inlet_temp, 0)", per: 1h,
     out: meter.heat_offered}
  total.gas_saved: {type: expression, value: meter.heat_recovered * 3.6 / (34.6 * 0.9), out: meter.gas_saved}
  total.hours_over: {type: totaliser, input: count(pipe.hottest > 350), per: 1h, out: pipe.hours_over}

  # Gas. A healthy pipe has 0.00505 K/W of boiling and 0.01984 of condensing, and gas takes area from the second.
  pipe.steady: {type: on-delay, input: pipe.hottest > 200 and abs(pipe.hottest - pipe.usual.out) < 3, delay: 2min}
  pipe.monitor:
    {type: exchanger-monitor, hot_in: pipe.evaporator_temp, hot_out: pipe.evaporator_temp, cold_in: pipe.condenser_temp,
     cold_out: pipe.condenser_temp, heat: bank.heat, clean: 60 / 24.89, enable: pipe.steady.out, averaging: 15min}
  pipe.resistance_meter: {type: expression, value: 0.02489 / (1 - pipe.monitor.fouling / 100), out: pipe.resistance}
  pipe.gas_meter:
    {type: expression, value: "100 * (1 - 0.01984 / max(pipe.resistance - 0.00505, 0.01984))", out: pipe.gas_share}
  pipe.end_meter: {type: lag, input: pipe.condenser_temp - pipe.end_temp, time_constant: 1min, out: pipe.cold_end}

alarms:
  bank.trip:
    {when: bank.protection.tripped, priority: high, text: The pipes have been bypassed,
     guidance: "See bank.protection.first_out, put it right, then reset. The start is ramped."}
  bank.not_started:
    {when: bank.enable and bank.state == 'bypassed', delay: 2min, priority: low, text: The bank could not start,
     guidance: See bank.protection.waiting_for. It starts by itself once that is healthy.}
  pipe.over_temperature:
    {when: pipe.hottest > 350, clear: pipe.hottest < 345, priority: critical, text: The vapour is over 350 °C,
     guidance: "The fluid is breaking down, and its pressure is rising. Open the bypass by hand, or stop the exhaust."}
  pipe.overloaded:
    {when: pipe.heat > 2750, clear: pipe.heat < 2650, delay: 1min, priority: high, text: The pipes are at their limit,
     guidance: At 2800 W the evaporators dry out. Check that the bypass moves and that its loop is not in manual.}
  pipe.gas_build_up:
    {when: pipe.cold_end > 20 and pipe.resistance > 0.026, clear: pipe.cold_end < 10 or pipe.resistance < 0.0255,
     delay: 10min, priority: low, text: Gas is building up in the pipes,
     guidance: "The condenser's end is cold and the resistance is up. See pipe.gas_share, and plan to vent or replace
       the pipes."}
  pipe.resistance_high:
    {when: pipe.resistance > 0.027 and pipe.cold_end < 10, clear: pipe.resistance < 0.026 or pipe.cold_end > 20,
     delay: 30min, suppress: not pipe.steady.out, priority: low,
     text: "The pipes' resistance is high, with no sign of gas",
     guidance: "Check the water meter and the wall sensors. If they are right, a pipe may have lost its fill."}
  pipe.sensors_disagree:
    {when: abs(pipe.evaporator_temp - pipe.vapour_temp - 8) > 15, delay: 5min, suppress: pipe.hottest < 100,
     text: The vapour and wall sensors disagree, guidance: Control follows the hotter. Check both.}
  water.hot:
    {when: water.outlet_temp > 93, clear: water.outlet_temp < 90, delay: 5s, priority: high,
     text: The water is near boiling,
     guidance: "The bank trips at 98 °C, and the jacket blows off at 133 °C. Restore the flow slowly, and keep clear of
       the relief valve."}
  bank.signal_lost:
    when: >-
      not (good(pipe.vapour_temp) and good(pipe.evaporator_temp) and good(pipe.condenser_temp) and good(pipe.end_temp)
      and good(water.inlet_temp) and good(stack.temp))
    delay: 6s
    text: A signal of the bank is bad
    guidance: >-
      It carries on while either the vapour or the evaporator wall is known. Find the bad tag, and check its sensor.

trends:
  Pipe temperatures: [pipe.evaporator_temp, pipe.vapour_temp, pipe.vapour_setpoint, pipe.condenser_temp, pipe.end_temp]
  Exhaust temperatures: [exhaust.temp, stack.temp]
  Bypass: [exhaust.bypass]
  Heat through one pipe: [pipe.heat]
  Water temperatures: [water.inlet_temp, water.outlet_temp]
  Water flow: [water.flow]
  Resistance: [pipe.resistance]

dashboard:
  picture: thermosiphon.svg
  key_figures:
    - {tag: pipe.vapour_temp, normal: [150, 345]}
    - {tag: pipe.heat, normal: [500, 2700]}
    - {tag: bank.heat, normal: [30, 162]}
    - {tag: water.outlet_temp, normal: [25, 90]}
    - {tag: pipe.gas_share, title: Gas in the pipes, normal: [0, 5]}
    - {tag: pipe.hours_over, title: Time too hot}
  energy: [meter.heat_recovered, meter.heat_offered, meter.gas_saved]
  energy_ratios:
    - {title: Share recovered, of: meter.heat_recovered, over: meter.heat_offered, factor: 100, unit: "%"}
  demo: [sim.exhaust_temp, sim.exhaust_flow, sim.water_failure, sim.water_flow, sim.pipe.gas, sim.exhaust.bypass.fault]
