version: 1
name: ammonia-reactor
description: Ammonia burning to NO on three layers of catalyst

# The protection here backs up a certified, hard-wired trip system. It does not replace one.

include: [io.yaml, alarms.yaml, campaign.yaml]

tasks: {main: 1s}

simulator: {model: ammonia-reactor, warm_up: 20min}

constants:
  kelvin: 273.15
  ammonia_per_air: 0.58805  # the ratio of their molar masses, 17.03 / 28.96
  design_air: 16.9          # kg/s at a load of 1
  blower_air: 25            # kg/s at full speed
  valve_ammonia: 2          # kg/s through the open valve
  rise_per_percent: 67.65   # K for each % of ammonia that burns: 230 kJ/mol over 34 J/(mol·K)
  layer_loss: 0.0045        # of the temperature rise, in each layer at a load of 1

  # A new layer's transfer units: 1 / (load^0.6 / transfer_units + load × exp(activation × (1/T − 1/light_off)))
  transfer_units: 2.3
  load_exponent: 0.6
  activation: 12000         # K
  light_off: 650            # K

  start_load: 0.5
  start_share: 9.5          # % of ammonia by volume
  design_share: 10.5        # %
  lit_temp: 600             # °C
  ignition_time: 120s

  # The limits of `most`
  most_temp: 910            # °C
  most_share: 11            # %
  most_slip: 250            # ppm
  most_load: 1.3

  # Trips
  rich_share: 11.3          # %
  least_air: 6              # kg/s
  hot_layer: 940            # °C
  cold_layer: 750           # °C
  trip_slip: 1000           # ppm

tags:
  # What the operator sets
  reactor.enable: {description: Reactor in service, initial: true, write: operator}
  reactor.strategy: {description: What sets the load, labels: [fixed, most], initial: fixed, write: operator}
  reactor.load: {description: "Load wanted, 1 at design", initial: 1, range: [0.4, 1.3], write: operator}
  reactor.reset: {description: Reset the trip, initial: false, momentary: true, write: operator}

  # What is measured
  air.flow: {description: Air flow, unit: kg/s, range: [-0.5, 40]}
  ammonia.flow: {description: Ammonia flow, unit: kg/s, range: [-0.05, 5]}
  mixture.analysis: {description: "Ammonia in the mixture, by analyser", unit: "%", range: [-1, 100]}
  mixture.temp: {description: Mixture temperature, unit: degC, range: [-20, 500]}
  layer1.temp: {description: Layer 1, unit: degC, range: [-20, 1300]}
  layer2.temp: {description: Layer 2, unit: degC, range: [-20, 1300]}
  layer3.temp: {description: Layer 3, unit: degC, range: [-20, 1300]}
  outlet.slip: {description: Ammonia slip, unit: ppm, range: [-10, 1000000], frozen_after: 1min}

  # What is driven. On a stop the ammonia shuts, and the air stays on.
  air.blower: {description: Air blower, unit: "%", safe: 40}
  ammonia.valve: {description: Ammonia control valve, unit: "%", safe: 0}
  ammonia.shutoff: {description: Ammonia shut-off valve is open, safe: false}
  igniter.on: {description: Igniter, safe: false}
  panel.heartbeat: {description: For the watchdog relay, heartbeat: true}

  # What is worked out
  reactor.state: {description: Step of the start}
  mixture.share: {description: "Ammonia in the mixture, by the flows", unit: "%"}
  reactor.most: {description: It is running for the greatest output}
  reactor.ammonia_limit: {description: What limits the ammonia, labels: [none, temperature, share]}
  reactor.air_limit: {description: What limits the air, labels: [none, slip, load]}
  catalyst.activity: {description: "Layer 1's activity, 1 when new"}
  meter.ammonia: {description: Ammonia burnt, unit: kg}

blocks:
  mixture.by_flows:
    type: expression
    value: 100 * ammonia.flow / (ammonia.flow + ammonia_per_air * max(air.flow, 1))
    out: mixture.share
  reactor.trips:
    type: cause-and-effect
    running: previous(ammonia.shutoff)
    reset: reactor.reset
    causes:
      rich mixture: {when: "max(mixture.share, fallback(mixture.analysis, 0)) > rich_share"}
      low air: {when: air.flow < least_air, permissive: false}
      hot layer: {when: "max(layer1.temp, layer2.temp, layer3.temp) > hot_layer"}
      not lit: {when: previous(reactor.state) == 'ignition' and previous(start.elapsed) >= ignition_time - dt}
      cold layer: {when: layer3.temp < cold_layer, during: previous(reactor.state) == 'running', permissive: false}
      gone out: {when: layer3.temp < lit_temp - 50, during: previous(reactor.state) == 'lit', permissive: false}
      slip:
        {when: "fallback(outlet.slip, 0) > trip_slip", during: previous(reactor.state) == 'running', permissive: false}

  start:
    type: sequence
    description: Start of the reactor
    state: reactor.state
    defaults: {blowing: true, igniting: false, feeding: false}
    out: {igniting: igniter.on, feeding: ammonia.shutoff}
    steps:
      stopped: {set: {blowing: false}, next: [{to: air, when: reactor.enable}]}
      air: {next: [{to: purge, when: abs(air.flow / design_air - start_load) < 0.05}]}
      purge: {next: [{to: igniter, when: reactor.trips.permitted and mixture.analysis < 1, after: 2min}]}
      igniter: {set: {igniting: true}, next: [{to: ignition, after: 10s}]}
      ignition: {set: {igniting: true, feeding: true}, next: [{to: lit, when: layer3.temp > lit_temp}]}
      # The slip analyser needs this long to forget the light-off.
      lit: {set: {feeding: true}, next: [{to: running, after: 3min}]}
      running: {set: {feeding: true}}
      stopping: {next: [{to: stopped, after: 5min}, {to: air, when: reactor.enable}]}
      tripped: {next: [{to: air, when: not reactor.trips.tripped}]}
    interrupts:
      - {to: tripped, when: reactor.trips.tripped}
      - {to: stopping, when: not reactor.enable, from: [air, purge, igniter, ignition, lit, running]}

  # `most` is two loops, each of which stops at a limit. It needs a slip analyser that can be believed.
  most.active:
    type: expression
    value: >-
      reactor.strategy == 'most' and reactor.state == 'running'
      and good(outlet.slip) and not outlet.slip.frozen
    out: reactor.most
  temperature.loop:
    {type: pid, description: Most ammonia for layer 3's temperature, pv: layer3.temp, sp: most_temp, gain: 0.012,
     integral_time: 35s, limits: [start_share, most_share], track: not reactor.most, track_value: share.ramp.out}
  slip.loop:
    {type: pid, description: Most air for the slip, pv: outlet.slip, sp: most_slip, gain: 0.0006, integral_time: 40s,
     limits: [start_load, most_load], track: not reactor.most, track_value: load.ramp.out}
  most.ammonia_limit:
    type: expression
    value: >-
      'none' if not reactor.most else 'share' if temperature.loop.out > most_share - 0.01 else 'temperature'
    out: reactor.ammonia_limit
  most.air_limit:
    type: expression
    value: "'none' if not reactor.most else 'load' if slip.loop.out > most_load - 0.005 else 'slip'"
    out: reactor.air_limit

  load.ramp:
    type: rate-limit
    input: slip.loop.out if reactor.most else reactor.load if reactor.state == 'running' else start_load
    rise: 0.004
  share.ramp:
    type: rate-limit
    input: >-
      temperature.loop.out if reactor.most else 0 if not ammonia.shutoff
      else start_share if reactor.state == 'ignition' else design_share
    bypass: not ammonia.shutoff
    rise: 0.475   # to 9.5 % in 20 s
  air.loop:
    {type: pid, description: Air flow, pv: air.flow, sp: design_air * load.ramp.out,
     feedforward: 100 * design_air * load.ramp.out / blower_air, gain: 0.5, integral_time: 8s, setpoint_weight: 0,
     track: not start.blowing, track_value: 0, after_tracking: afresh, out: air.blower}
  # The ammonia follows the air that is measured, so that less air never means a richer mixture.
  ammonia.wanted:
    {type: expression, value: air.flow * ammonia_per_air * share.ramp.out / (100 - share.ramp.out)}
  ammonia.loop:
    {type: pid, description: Ammonia flow, pv: ammonia.flow, sp: ammonia.wanted.out,
     feedforward: 100 * ammonia.wanted.out / valve_ammonia, gain: 5, integral_time: 4s, setpoint_weight: 0,
     track: not ammonia.shutoff, track_value: 0, after_tracking: afresh, out: ammonia.valve}

  # Each measurement that the trips rely on is checked against another.
  reactor.settled: {type: on-delay, input: reactor.state == 'running', delay: 1min}
  air.check:
    {type: cross-check, measured: air.flow, expected: blower_air * air.blower / 100, tolerance: 0.8, lag: 4s,
     enable: start.blowing, delay: 15s}
  mixture.check:
    {type: cross-check, measured: mixture.analysis, expected: mixture.share, tolerance: 0.3, lag: 3s, delay: 8s}
  layer3.check:
    type: cross-check
    measured: layer3.temp
    expected: mixture.temp + rise_per_percent * mixture.share * (1 - 3 * layer_loss * design_air / air.flow)
    tolerance: 15
    lag: 40s
    enable: reactor.settled.out
    delay: 1min
  layer2.check:
    {type: cross-check, measured: layer2.temp, expected: layer3.temp, tolerance: 35, enable: reactor.settled.out,
     delay: 1min}

  # Layer 1 burns 1 − exp(−N) of the ammonia, and that is its share of the temperature rise.
  catalyst.load: {type: expression, value: air.flow / design_air}
  catalyst.burnt:
    type: expression
    value: >-
      clamp((layer1.temp - mixture.temp) / (layer3.temp - mixture.temp) * (1 - 2 * layer_loss / catalyst.load.out),
      0, 0.999)
  catalyst.monitor:
    type: lag
    input: >-
      fallback(-ln(1 - catalyst.burnt.out) * (catalyst.load.out ** load_exponent / transfer_units
      + catalyst.load.out * exp(activation * (1 / (layer1.temp + kelvin) - 1 / light_off))), catalyst.activity)
      if reactor.settled.out else catalyst.activity
    time_constant: 1min
    initial: 1
    out: catalyst.activity
  total.ammonia: {type: totaliser, input: ammonia.flow, cutoff: 0.01, out: meter.ammonia}

trends:
  Layers: [layer1.temp, layer2.temp, layer3.temp]
  Air: [air.flow]
  Mixture: [mixture.share, mixture.analysis]
  Slip: [outlet.slip]
  Catalyst: [catalyst.activity]

dashboard:
  picture: ammonia-reactor.svg
  key_figures:
    - {tag: layer3.temp, normal: [860, 915]}
    - {tag: mixture.share, normal: [9.4, 11.05]}
    - {tag: air.flow, normal: [6.7, 22.1]}
    - {tag: outlet.slip, normal: [0, 350]}
    - {tag: catalyst.activity, normal: [0.85, 1.15]}
  energy: [meter.ammonia]
  demo: [sim.inlet_temp, sim.layer1.activity, sim.layer2.activity, sim.layer3.activity, sim.air.failure]
