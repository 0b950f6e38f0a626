version: 1
name: sulfation
description: A batch reactor that sulfates fatty alcohol with SO₃

# The protection here backs up a certified, hard-wired SO₃ trip. It does not replace one.

include:
  - io.yaml         # devices and addresses
  - batch.yaml      # the recipes, the steps and the record
  - alarms.yaml
  - campaign.yaml

tasks: {main: 2s}

simulator: {model: sulfation}

constants:
  alcohol_molar_mass: 188   # kg/kmol
  amide_molar_mass: 280
  so3_molar_mass: 80.06
  caustic_per_kmol: 333.33  # kg of the 12 % solution
  so3_heat: 0.52044         # kW for each kg/h: 150 kJ/mol
  thin_conductance: 8       # kW/K between the jacket and a fresh charge
  thick_conductance: 4      # kW/K from ratio 1 on
  cooling_water: 20         # °C
  hot_water: 60             # °C
  design_air: 54            # kmol/h
  feed_pump: 4              # kg/s at full speed
  caustic_pump: 7           # kg/s
  so3_valve: 320            # kg/h when wide open

  so3_gain: 60              # kg/h for each K that the batch is short of its temperature
  so3_margin: 0.15          # K over it at which the SO₃ settles, so that the jacket gives all that it has
  second_stage: 0.5         # the ratio at which a recipe's second temperature begins
  empty: 5                  # kg
  too_hot: 55               # °C
  too_cold: 27              # °C; the batch sets at 22
  least_air: 40             # kmol/h
  least_stirring: 2         # kW

tags:
  # What is measured
  reactor.temp: {description: Batch temperature, unit: degC, range: [-10, 150], frozen_after: 2min}
  reactor.check_temp: {description: "Batch temperature, second", unit: degC, range: [-10, 150], frozen_after: 2min}
  jacket.temp: {description: Jacket temperature, unit: degC, range: [-10, 100]}
  reactor.weight: {description: Weight in the reactor, unit: kg, range: [-20, 6000]}
  feed.flow: {description: Flow of alcohol and amide, unit: kg/s, range: [-0.1, 10]}
  caustic.flow: {description: Caustic flow, unit: kg/s, range: [-0.1, 10]}
  so3.flow: {description: SO₃ flow, unit: kg/h, range: [-5, 500]}
  feed.total: {description: The feed meter's own count, unit: kg}
  caustic.total: {description: The caustic meter's own count, unit: kg}
  so3.total: {description: The SO₃ meter's own count, unit: kg}
  air.flow: {description: Dry air flow, unit: kmol/h, range: [-2, 100]}
  air.pressure: {description: The air's pressure switch is made}
  drain.closed: {description: The drain valve's closed switch is made}
  stirrer.power: {description: Stirrer's power, unit: kW, range: [-0.5, 20]}
  stirrer.running: {description: The stirrer turns}

  # What is driven. On a stop the feeds shut, and stirring, air and cooling go on.
  alcohol.pump: {description: Alcohol pump, unit: "%", safe: 0}
  amide.pump: {description: Amide pump, unit: "%", safe: 0}
  caustic.pump: {description: Caustic pump, unit: "%", safe: 0}
  jacket.valve: {description: Hot water to the jacket, unit: "%", safe: 30}
  so3.valve: {description: SO₃ control valve, unit: "%", safe: 0}
  so3.shutoff: {description: SO₃ shut-off valve is open, safe: false}
  stirrer.run: {description: Stirrer, safe: true}
  air.run: {description: Air blower, safe: true}
  drain.open: {description: Drain valve is open, safe: false}
  panel.heartbeat: {description: For the watchdog relay, heartbeat: true}

  # What the operator sets, and what is worked out
  so3.strategy: {description: How the SO₃ is dosed, labels: [cooled, constant], initial: cooled, write: engineer}
  reactor.setpoint: {description: Batch temperature wanted, unit: degC}
  reactor.ratio: {description: SO₃ for each mol charged}
  so3.setpoint: {description: SO₃ flow wanted, unit: kg/h}
  so3.needed: {description: SO₃ for this batch, unit: kg}
  caustic.needed: {description: Caustic for this batch, unit: kg}

blocks:
  reactor.temps:
    {type: vote, inputs: {first: reactor.temp, second: reactor.check_temp}, tolerance: 1, delay: 20s, of_two: highest}
  reactor.trips:
    type: cause-and-effect
    running: previous(batch.step) not in ('idle', 'discharge', 'dump')
    reset: batch.resume or batch.start
    causes:
      no stirring: {when: not stirrer.running or stirrer.power < least_stirring, during: &mixing previous(batch.mixing),
                    permissive: false}
      no air: {when: not air.pressure or air.flow < least_air, during: *mixing, permissive: false}
      too hot: {when: "max(reactor.temp, reactor.check_temp) > too_hot"}
      too cold: {when: "min(reactor.temp, reactor.check_temp) < too_cold", during: previous(so3.shutoff),
                 permissive: false}
      bad reading:
        when: >-
          not (good(so3.flow) and good(so3.total) and good(feed.total) and good(caustic.total))
          or not (good(jacket.temp) and good(reactor.weight)) or reactor.temp.frozen or reactor.check_temp.frozen
      drain open: {when: not drain.closed, during: "previous(batch.step) not in ('idle', 'discharge', 'dump')"}
      thermometers differ: {when: reactor.temps.disagrees}
      weight does not add up: {when: weight.check.disagrees, permissive: false, during: previous(batch.step) != 'held'}

  # Charging: each pump slows down as its weight comes near.
  alcohol.feed:
    type: expression
    value: >-
      clamp(4 * (batch.charge * (1 - batch.amide / 100) - reactor.weight), 5, 100)
      if batch.charging and reactor.weight < batch.charge * (1 - batch.amide / 100) else 0
    out: alcohol.pump
  amide.feed:
    type: expression
    value: >-
      clamp(4 * (batch.charge - reactor.weight), 5, 100)
      if batch.charging and batch.amide > 0 and alcohol.pump == 0 and reactor.weight < batch.charge else 0
    out: amide.pump

  # What the weighed charge needs. Dosing ends on the first, and neutralising on the second.
  batch.moles:
    type: expression
    value: >-
      previous(batch.charged)
      * ((1 - previous(batch.amide) / 100) / alcohol_molar_mass + previous(batch.amide) / 100 / amide_molar_mass)
  so3.need: {type: expression, value: previous(batch.ratio) * batch.moles.out * so3_molar_mass, out: so3.needed}
  caustic.need:
    type: expression
    value: (2 * previous(batch.ratio) - previous(batch.degree) / 100) * batch.moles.out * caustic_per_kmol
    out: caustic.needed
  caustic.feed:
    type: expression
    value: clamp(2 * (caustic.needed - batch.caustic), 5, 100) if batch.neutralising else 0
    out: caustic.pump
  reactor.progress:
    {type: expression, value: "batch.so3 / so3_molar_mass / max(batch.moles.out, 0.001)", out: reactor.ratio}

  # Temperature
  reactor.wanted:
    type: expression
    value: batch.second_temp if reactor.ratio >= second_stage else batch.first_temp
    out: reactor.setpoint
  jacket.conductance: {type: curve, input: reactor.ratio, points: [[0, thin_conductance], [1, thick_conductance]]}
  so3.recipe_flow:
    {type: expression, value: "design_air * so3_molar_mass * batch.gas / (100 - batch.gas) if so3.shutoff else 0"}
  jacket.loop:
    type: pid
    description: Batch temperature
    pv: reactor.temps.out
    sp: reactor.setpoint
    feedforward: >-
      100 * max(reactor.setpoint - so3_heat * so3.recipe_flow.out / jacket.conductance.out - cooling_water, 0)
      / (hot_water - cooling_water)
    gain: 12
    integral_time: 20min
    track: not batch.tempering
    track_value: 25
    after_tracking: afresh
    fallback: 30
    out: jacket.valve
  # The SO₃ may bring no more heat than the jacket is taking, give or take what the batch is short of its temperature.
  so3.allowed:
    type: expression
    value: >-
      jacket.conductance.out * (reactor.temps.out - jacket.temp) / so3_heat
      + so3_gain * (reactor.setpoint + so3_margin - reactor.temps.out)
  so3.wanted:
    type: expression
    value: so3.recipe_flow.out if so3.strategy == 'constant' else clamp(so3.allowed.out, 0, so3.recipe_flow.out)
    out: so3.setpoint
  so3.loop:
    {type: pid, description: SO₃ flow, pv: so3.flow, sp: so3.setpoint, feedforward: 100 * so3.setpoint / so3_valve,
     gain: 0.03, integral_time: 10s, setpoint_weight: 0, track: not so3.shutoff, track_value: 0, after_tracking: afresh,
     out: so3.valve}

  # Each meter is checked against its pump or valve, and all of them together against the weight.
  feed.check:
    {type: cross-check, measured: feed.flow, tolerance: 0.1, delay: 6s,
     expected: feed_pump * (previous(alcohol.pump) + previous(amide.pump)) / 100}
  caustic.check:
    {type: cross-check, measured: caustic.flow, expected: caustic_pump * previous(caustic.pump) / 100, tolerance: 0.2,
     delay: 6s}
  so3.check:
    {type: cross-check, measured: so3.flow, expected: so3_valve * so3.valve / 100, tolerance: 12, lag: 3s, delay: 20s}
  weight.check:
    type: cross-check
    measured: reactor.weight
    expected: batch.fed + batch.so3 + batch.caustic
    # The totals are a scan behind the scale.
    tolerance: >-
      6 + 0.01 * batch.caustic + dt * (feed_pump * (alcohol.pump + amide.pump) + caustic_pump * caustic.pump) / 100
    enable: batch.step not in ('idle', 'discharge', 'dump')
    delay: 30s

trends:
  Temperatures: [reactor.temp, reactor.setpoint, jacket.temp]
  SO₃ flow: [so3.flow, so3.setpoint]
  Ratio: [reactor.ratio]
  Weight: [reactor.weight]
  Step: [batch.step]

dashboard:
  picture: sulfation.svg
  key_figures:
    - {tag: batch.step}
    - {tag: reactor.temp, normal: [29, 47]}
    - {tag: so3.flow, normal: [0, 235]}
    - {tag: reactor.ratio, normal: [0, 1.1]}
    - {tag: batch.count}
  demo: [sim.cooling_temp, sim.stirrer.failure, sim.air.failure]
