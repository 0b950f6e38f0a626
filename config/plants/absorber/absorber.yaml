version: 1
name: absorber
description: The absorption column of a nitric acid plant at 0.716 MPa

# The ammonia trip here backs up a certified safety system. It does not replace one.

include:
  - checks.yaml     # each instrument against something independent
  - campaign.yaml

tasks:
  main: 1s       # the trip, the flows, the level and the pressure
  strategy: 5s   # acid strength

simulator: {model: absorber, warm_up: 30min}

devices:
  plant: {driver: modbus-tcp, host: 127.0.0.1, port: 5028, unit: 1, poll: 500ms, timeout: 1s}

tags:
  # What the operator sets
  absorber.strategy:
    {description: How the water is set, labels: [classic, model, fuzzy], initial: fuzzy, write: operator}
  absorber.reset: {description: Reset the ammonia trip, momentary: true, write: operator}
  acid.setpoint: {description: Acid strength wanted, unit: "%", initial: 58, range: [50, 59], write: operator}
  ammonia.ratio_setpoint:
    {description: Ammonia wanted in the mixture, unit: "%", initial: 10.5, range: [9, 11], write: operator}
  secondary_air.ratio:
    {description: "Secondary air, of the burner's", unit: "%", initial: 23.7, range: [10, 40], write: operator}
  column.pressure_setpoint:
    {description: Absolute pressure wanted, unit: kPa, initial: 716, range: [550, 760], write: operator}
  model.absorbed:
    {description: Share of the NO that becomes acid at design, initial: 0.9925, range: [0.9, 1], write: engineer}
  model.humidity: {description: Water taken to be in the air, unit: "%", initial: 1, range: [0, 4], write: engineer}
  model.learn: {description: The model learns from the analyser, initial: true, write: engineer}
  model.forget: {description: Forget what the model has learnt, momentary: true, write: engineer}

  # What is measured
  air.flow:
    {description: Air to the burner, unit: kg/s, range: [-0.5, 30],
     input: {device: plant, table: input, address: 0, type: float32}}
  ammonia.flow:
    {description: Ammonia to the burner, unit: kg/s, range: [-0.05, 3],
     input: {device: plant, table: input, address: 2, type: float32}}
  secondary_air.flow:
    {description: Secondary air, unit: kg/s, range: [-0.3, 12],
     input: {device: plant, table: input, address: 4, type: float32}}
  water.flow:
    {description: Water to the top tray, unit: kg/s, range: [-0.1, 5],
     input: {device: plant, table: input, address: 6, type: float32}}
  acid.flow:
    {description: Product acid, unit: kg/s, range: [-0.3, 20],
     input: {device: plant, table: input, address: 8, type: float32}}
  gas.strength:
    {description: "NO behind the gauze, by volume", unit: "%", range: [-0.3, 15],
     input: {device: plant, table: input, address: 10, type: float32}}
  acid.strength:
    {description: Acid strength by mass, unit: "%", range: [-1, 75],
     input: {device: plant, table: input, address: 12, type: float32}}
  tail.nox:
    {description: NOx in the dry tail gas, unit: ppm, range: [-50, 100000],
     input: {device: plant, table: input, address: 14, type: float32}}
  tail.oxygen:
    {description: Oxygen in the dry tail gas, unit: "%", range: [-0.5, 25],
     input: {device: plant, table: input, address: 16, type: float32}}
  column.pressure:
    {description: Absolute pressure in the column, unit: kPa, range: [50, 1600],
     input: {device: plant, table: input, address: 18, type: float32}}
  sump.level:
    {description: Level in the sump, unit: "%", range: [-2, 102],
     input: {device: plant, table: input, address: 20, type: float32}}
  cooling.temp:
    {description: Cooling water to the coils, unit: degC, range: [0, 80],
     input: {device: plant, table: input, address: 22, type: float32}}
  gauze.temp:
    {description: Gas behind the gauze, unit: degC, range: [-50, 1300], protection: true,
     input: {device: plant, table: input, address: 200, type: float32}}

  # What is driven. On a stop the ammonia shuts, water keeps washing the gas, and the column vents.
  ammonia.shutoff:
    {description: Ammonia shut-off valve is open, safe: false, protection: true,
     output: {device: plant, table: coil, address: 0}}
  absorber.heartbeat:
    {description: For the watchdog relay, heartbeat: true, output: {device: plant, table: coil, address: 1}}
  ammonia.valve:
    {description: Ammonia control valve, unit: "%", safe: 0,
     output: {device: plant, table: holding, address: 0, type: float32}}
  secondary_air.valve:
    {description: Secondary air valve, unit: "%", safe: 40,
     output: {device: plant, table: holding, address: 2, type: float32}}
  water.valve:
    {description: Water valve, unit: "%", safe: 10, output: {device: plant, table: holding, address: 4, type: float32}}
  acid.valve:
    {description: Product valve, unit: "%", safe: 0, output: {device: plant, table: holding, address: 6, type: float32}}
  tail.valve:
    {description: Tail gas valve, unit: "%", safe: 70,
     output: {device: plant, table: holding, address: 8, type: float32}}

  # What is worked out
  absorber.in_force: {description: The strategy that sets the water now}
  ammonia.ratio: {description: Ammonia by volume, unit: "%"}
  ammonia.setpoint: {description: Ammonia wanted, unit: kg/s}
  secondary_air.setpoint: {description: Secondary air wanted, unit: kg/s}
  water.demand: {description: Water that the strategy asks for, unit: kg/s}
  water.setpoint: {description: Water wanted, unit: kg/s}
  classic.ratio: {description: Water for each 100 kg of air, unit: kg}
  model.acid: {description: "HNO₃ made, by the model", unit: kg/s}
  model.water: {description: "Water that gives the setpoint, by the model", unit: kg/s}
  model.feedforward: {description: "That, allowing for what the trays store", unit: kg/s}
  model.learnt: {description: Water that the model has learnt to add, unit: kg/s}
  model.correction: {description: Water added by the strength loop, unit: kg/s}
  model.strength: {description: What the model says that the analyser reads, unit: "%"}
  model.prediction: {description: Acid strength once the dead time has passed, unit: "%"}
  model.error: {description: Predicted strength less that aimed at, unit: "%"}
  fuzzy.correction: {description: Added by the rules to the error that the strength loop sees, unit: "%"}
  fuzzy.air: {description: Secondary air that the rules would add, unit: "%"}
  tail.nox_flow: {description: "NOx released, as NO₂", unit: kg/h}
  tail.nox_total: {description: "NOx released so far, as NO₂", unit: kg}
  acid.total: {description: "Acid made so far, as HNO₃", unit: t}
  ammonia.total: {description: Ammonia used so far, unit: t}

blocks:
  # Ammonia, in ratio to the air. 17.031 / 28.96 = 0.5881 turns moles into mass.
  ammonia.mixture:
    {type: expression, value: "100 * ammonia.flow / (ammonia.flow + 0.5881 * max(air.flow, 1))", out: ammonia.ratio}
  ammonia.protection:
    type: cause-and-effect
    running: fallback(previous(ammonia.shutoff), false)
    reset: absorber.reset
    permitted: ammonia.shutoff
    causes:
      state lost: {when: system.memory_lost, during: true}
      scan stalled: {when: system.interrupted}
      ratio high: {when: ammonia.ratio > 11.3}
      gauze hot: {when: gauze.temp > 950}   # a rich mixture that the flow meters do not show
      air flow low: {when: air.flow < 6}
      pressure high: {when: column.pressure > 850, delay: 2s}
  ammonia.station:
    {type: ratio, input: air.flow, ratio: 0.5881 * ammonia.ratio_setpoint / (100 - ammonia.ratio_setpoint)}
  ammonia.ramp:
    {type: rate-limit, input: ammonia.station.out if ammonia.shutoff else 0, rise: 0.02, fall: 2, out: ammonia.setpoint}
  ammonia.loop:
    {type: pid, pv: ammonia.flow, sp: ammonia.setpoint, feedforward: 50 * ammonia.setpoint, out: ammonia.valve,
     gain: 3, integral_time: 4s, track: not ammonia.shutoff, track_value: 0, after_tracking: afresh}

  # Secondary air, pressure and level. The rules' air comes and goes slowly, since it also moves the acid.
  secondary_air.extra:
    {type: lag, task: strategy, input: "fallback(fuzzy.air, 0) if absorber.in_force == 'fuzzy' else 0",
     time_constant: 4min}
  secondary_air.station:
    {type: ratio, input: air.flow, ratio: "(secondary_air.ratio + fallback(secondary_air.extra.out, 0)) / 100",
     out: secondary_air.setpoint}
  secondary_air.loop:
    {type: pid, pv: secondary_air.flow, sp: secondary_air.setpoint, feedforward: 10 * secondary_air.setpoint,
     out: secondary_air.valve, gain: 1, integral_time: 3s}
  column.pressure_loop:
    {type: pid, pv: column.pressure, sp: column.pressure_setpoint,
     feedforward: 2.24 * air.flow + 2.88 * secondary_air.flow, out: tail.valve, action: direct, gain: 0.4,
     integral_time: 100s, setpoint_ramp: 0.3, fallback: 70}
  sump.loop:
    {type: pid, pv: sump.level, sp: 50, feedforward: 3.01 * air.flow, out: acid.valve, action: direct, gain: 2,
     integral_time: 20min}

  # The water loop, beneath every strategy. Its setpoint never jumps, and stands still if nothing can work one out.
  water.ramp:
    {type: rate-limit, rise: 0.006, out: water.setpoint,
     input: "fallback(water.demand, fallback(previous(water.setpoint), fallback(water.flow, 1.6)))"}
  water.loop:
    {type: pid, pv: water.flow, sp: water.setpoint, feedforward: 25 * water.setpoint, out: water.valve, gain: 1,
     integral_time: 3s}

  # Which strategy sets the water. At a start the flow that was found is kept until the filters have settled.
  absorber.started: {type: on-delay, task: strategy, input: true, delay: 2min}
  absorber.choice:
    type: expression
    task: strategy
    value: >-
      'none' if not (absorber.started.out and ammonia.shutoff) or water.loop.mode != 'cascade'
      else 'classic' if absorber.strategy == 'classic' or not good(model.feedforward + model.learnt)
      else 'fuzzy' if absorber.strategy == 'fuzzy' else 'model'
    out: absorber.in_force
  absorber.water:
    type: expression
    task: strategy
    value: >-
      clamp(classic.ratio * air.flow / 100 if absorber.in_force == 'classic'
      else model.feedforward + model.learnt + model.correction if absorber.in_force != 'none'
      else 0.3 if not ammonia.shutoff else water.setpoint if water.loop.mode == 'cascade' else water.flow, 0.3, 3.8)
    out: water.demand

  # classic: water in ratio to the air, and the ratio trimmed on the analyser
  classic.filter: {type: lag, task: strategy, input: acid.checked, time_constant: 1min}
  classic.trim:
    {type: pid, task: strategy, pv: classic.filter.out, sp: acid.setpoint, out: classic.ratio, action: direct,
     gain: 1.3, integral_time: 30min, limits: [2, 22], initial: 9.7, track: absorber.in_force != 'classic',
     track_value: "100 * water.setpoint / air.flow if ammonia.shutoff and absorber.producing.out else 9.7"}
  absorber.producing: {type: compare, task: strategy, input: ammonia.flow, above: 0.3, hysteresis: 0.1}

  # model: the balances give the water at once, and a loop on the predicted strength corrects what they miss
  model.gas_filter: {type: lag, task: strategy, input: gas.strength, time_constant: 40s}
  model.gas_lead: {type: lead-lag, task: strategy, input: model.gas_strength, lead: 9min, lag: 1min}
  model.balances:
    type: fuzzy
    task: strategy
    rules: absorber-model.fcl
    transfer_time: 20min
    inputs:
      air: air.flow
      ammonia: ammonia.flow
      gas_strength: model.gas_lead.out
      added_air: 100 * secondary_air.flow / max(air.flow, 1)
      cooling: cooling.temp
      setpoint: acid.setpoint
      absorbed: model.absorbed
      humidity: model.humidity
    out: {acid: model.acid, water: model.water}
  model.stored: {type: lag, task: strategy, input: model.balances.held, time_constant: 1min}
  model.timing:
    {type: lag, task: strategy, input: model.water - (model.balances.held - model.stored.out) / 60, time_constant: 20s,
     out: model.feedforward}
  model.predictor:
    {type: smith-predictor, task: strategy, pv: acid.checked, input: water.flow - model.feedforward,
     bias: acid.setpoint, gain: -8, time_constant: 25min, dead_time: 14min, filter_time: 1min, expected: model.strength,
     out: model.prediction}
  model.steady: {type: on-delay, task: strategy, input: ammonia.shutoff and abs(model.error) < 0.3, delay: 15min}
  model.estimator:
    type: estimator
    task: strategy
    target: model.predictor.residual / abs(model.predictor.gain)
    regressors: {per_acid: model.acid, offset: 1}
    coefficients:
      per_acid: {initial: 0, limits: [-0.06, 0.06], uncertainty: 0.002}
      offset: {initial: 0, limits: [-0.2, 0.2], uncertainty: 0.004}
    noise: 0.2
    memory: 6h
    dead_band: 0.01
    enable: model.learn and model.steady.out
    reset: model.forget
    out: model.learnt
  model.aim: {type: lag, task: strategy, input: acid.setpoint, time_constant: 25min}
  model.deviation: {type: expression, task: strategy, value: model.prediction - model.aim.out, out: model.error}
  model.trim:
    {type: pid, task: strategy, sp: 0, out: model.correction, action: direct, gain: 1, integral_time: 20min,
     limits: [-1.3, 1.3], pv: "model.error + (fallback(fuzzy.correction, 0) if absorber.in_force == 'fuzzy' else 0)",
     track: "absorber.in_force in ('none', 'classic')",
     track_value: "water.setpoint - model.feedforward - model.learnt if ammonia.shutoff and absorber.producing.out else
       0"}

  # fuzzy: rules adapt that correction and the secondary air. The trend is the error less its own lag.
  fuzzy.error: {type: lag, task: strategy, input: acid.checked - model.aim.out, time_constant: 1min}
  fuzzy.recent: {type: lag, task: strategy, input: fuzzy.error.out, time_constant: 5min}
  fuzzy.supervisor:
    type: fuzzy
    task: strategy
    rules: absorber.fcl
    inputs:
      error: fallback(fuzzy.error.out, 0)
      trend: fallback(12 * (fuzzy.error.out - fuzzy.recent.out), 0)
      nox: only(tail.nox, not tail.nox.frozen)
      cooling: cooling.temp
    out: {correction: fuzzy.correction, air: fuzzy.air}

  # Metering. The tail gas is about 0.0269 kmol for each kg of burner air, and 0.0345 for each kg of secondary air.
  tail.meter:
    {type: expression, task: strategy,
     value: tail.nox * 46e-6 * 3600 * (0.0269 * air.flow + 0.0345 * secondary_air.flow), out: tail.nox_flow}
  tail.counter: {type: totaliser, task: strategy, input: tail.nox_flow, per: 1h, out: tail.nox_total}
  acid.counter: {type: totaliser, task: strategy, input: acid.flow * acid.strength / 100000, out: acid.total}
  ammonia.counter: {type: totaliser, task: strategy, input: ammonia.flow / 1000, cutoff: 0.00001, out: ammonia.total}

alarms:
  ammonia.trip:
    {when: ammonia.protection.tripped, priority: critical, text: The ammonia has tripped,
     guidance: "Read ammonia.protection.first_out, remove the cause, then reset. The mixture explodes not far above 11.5
       %."}
  ammonia.ratio_high:
    {when: ammonia.ratio > 11.1, clear: ammonia.ratio < 11.05, delay: 2s, priority: high,
     text: The mixture is rich in ammonia, guidance: It trips at 11.3 %. Check the ammonia valve and both flow meters.}
  acid.analyser_failed:
    {when: not good(acid.strength), delay: 10s, task: strategy, text: The acid analyser has failed,
     guidance: "The water still follows the load, with its last correction. Take samples by hand until it is back."}
  model.failed:
    {when: not good(model.feedforward + model.learnt), delay: 5s, task: strategy,
     suppress: ammonia.protection.tripped, text: The model gives no result,
     guidance: "Classic control has the water until it does. Check the gas analyser, the flow meters and the cooling
       temperature."}
  model.mismatch:
    {when: "fallback(abs(model.predictor.residual) > 2, false) or model.estimator.at_limit", delay: 30min,
     task: strategy, priority: low, suppress: not ammonia.shutoff, text: The model and the analyser disagree,
     guidance: "Check the analysers and the water meter against a sample, then the model's coefficients."}
  fuzzy.failed:
    {when: absorber.strategy == 'fuzzy' and not good(fuzzy.correction + fuzzy.air), delay: 10s, task: strategy,
     priority: low, suppress: alarm(model.failed), text: The fuzzy rules give no result,
     guidance: The model carries on unsupervised. Check the NOx analyser.}
  acid.off_strength:
    {when: abs(acid.strength - acid.setpoint) > 1, clear: abs(acid.strength - acid.setpoint) < 0.7, delay: 5min,
     task: strategy, suppress: not ammonia.shutoff or not good(acid.checked), text: The acid is off strength,
     guidance: "If it stays weak while NOx rises, the column can make no stronger acid: lower the load or the
       setpoint."}
  tail.nox_high:
    {when: tail.nox > 2000, clear: tail.nox < 1800, delay: 1min, task: strategy, priority: high,
     text: Tail gas NOx is high,
     guidance: "Check the water flow, the secondary air, the pressure and the cooling. Lower the load if it stays."}
  tail.oxygen_low:
    {when: tail.oxygen < 1.8, clear: tail.oxygen > 2.1, delay: 1min, task: strategy, text: Tail gas oxygen is low,
     guidance: NO is leaving unoxidised. Raise the secondary air.}
  water.flow_off:
    {when: abs(water.flow - water.loop.setpoint) > 0.2, clear: abs(water.flow - water.loop.setpoint) < 0.1, delay: 1min,
     task: strategy, priority: high, text: The water does not follow its setpoint,
     guidance: Check the water valve and its supply.}
  column.pressure_high:
    {when: column.pressure > 790, clear: column.pressure < 775, delay: 3s, priority: high,
     text: Column pressure is high, guidance: The ammonia trips at 850 kPa. Check the tail gas valve.}
  sump.level_off:
    {when: abs(sump.level - 50) > 30, clear: abs(sump.level - 50) < 25, delay: 30s, task: strategy,
     text: Sump level is out of range, guidance: Check the product valve and its pump.}
  cooling.warm:
    {when: cooling.temp > 32, clear: cooling.temp < 30, delay: 5min, task: strategy, priority: low,
     text: Cooling water is warm, guidance: The column absorbs less. Check the cooling tower.}

templates:
  # For the operator's view of the profile. No strategy reads them.
  tray:
    each: [{n: 1}, {n: 3}, {n: 6}, {n: 9}, {n: 12}, {n: 16}, {n: 24}, {n: 40}]
    tags:
      tray$n.temp:
        {description: Temperature on tray $n, unit: degC, range: [0, 120],
         input: {device: plant, table: input, address: $(4 * n + 20), type: float32}}
      tray$n.strength:
        {description: "Acid on tray $n, from its density", unit: "%", range: [-2, 80],
         input: {device: plant, table: input, address: $(4 * n + 22), type: float32}}

trends:
  Acid strength: [acid.strength, model.strength, model.prediction, acid.setpoint]
  Water: [water.flow, water.setpoint, model.feedforward]
  Tail gas NOx: [tail.nox]
  Air: [air.flow, secondary_air.flow]
  Gas: [ammonia.ratio, gas.strength, tail.oxygen]
  Tray strengths: [tray3.strength, tray6.strength, tray9.strength, tray12.strength, tray16.strength]
  Temperatures: [cooling.temp, tray1.temp, tray6.temp, tray12.temp]
  Pressure: [column.pressure]

dashboard:
  picture: absorber.svg
  key_figures:
    - {tag: acid.strength, normal: [57.5, 58.5]}
    - {tag: tail.nox, normal: [400, 1500]}
    - {tag: water.flow, normal: [1, 2.3]}
    - {tag: ammonia.ratio, normal: [10, 11]}
    - {tag: column.pressure, normal: [690, 740]}
    - {tag: sump.level, normal: [35, 65]}
  energy: [acid.total, ammonia.total, tail.nox_total]
  energy_ratios:
    - {title: Ammonia for each tonne of acid, of: ammonia.total, over: acid.total, factor: 1000, unit: kg/t}
    - {title: NOx for each tonne of acid, of: tail.nox_total, over: acid.total, unit: kg/t}
  demo: [sim.load, sim.no_yield, sim.cooling_temp, sim.tray_efficiency, sim.acid.strength.fault]
