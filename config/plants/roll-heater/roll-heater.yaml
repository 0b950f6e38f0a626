version: 1
name: roll-heater
description: A spray chamber that gives a mill roll its working shape

include: [io.yaml, alarms.yaml, campaign.yaml]

tasks: {main: 2s}

simulator: {model: roll-heater}

constants:
  minute: 1min
  water_per_width: 20       # m³/h for each m that is wetted
  least_water: 2            # m³/h
  least_speed: 3            # turns a minute; a roll that stood under the spray would bow
  hottest_water: 95         # °C
  timer_time: 90min
  longest_run: 3h
  shape_tolerance: 0.01     # mm
  most_drift: 0.02          # mm, while a roll waits

templates:
  header:
    each: [{n: 1, width: 0.25}, {n: 2, width: 0.75}, {n: 3, width: 1.25}, {n: 4, width: 2}, {n: 5, width: 2.8}]
    tags:
      header$n.open: {description: The $width m header is open, safe: false}
    blocks:
      header$n.call: {type: expression, value: spray.pump and spray.band == $width, out: header$n.open}
  # Nothing measures the shape, so each temperature that it is estimated from has two thermometers.
  thermometers:
    each: [{of: water, title: Water}, {of: chamber, title: Chamber}, {of: surface, title: Roll surface}]
    tags:
      $of.temp: {description: $title temperature, unit: degC, range: [-30, 130], protection: true}
      $of.check_temp: {description: "$title temperature, second", unit: degC, range: [-30, 130], protection: true}
    blocks:
      $of.temps:
        {type: vote, inputs: {first: $of.temp, second: $of.check_temp}, tolerance: 2, delay: 20s, of_two: mean}
    alarms:
      $of.temps.disagrees:
        {when: $of.temps.disagrees, priority: high, text: $title thermometers are bad or differ,
         guidance: "The estimate of the shape rests on them. Repair the one that is wrong, and gauge the roll."}

tags:
  # What the operator sets
  chamber.strategy: {description: How the roll is heated, labels: [profile, timer], initial: profile, write: operator}
  chamber.start: {description: Start or resume the heating, initial: false, momentary: true, write: operator}
  chamber.stop: {description: Stop the heating, initial: false, momentary: true, write: operator}
  chamber.unload: {description: A new roll is in the chamber, initial: false, momentary: true, write: operator}
  spray.width: {description: Band for the timer, unit: m, initial: 1.25, range: [0.25, 2.8], write: operator}
  roll.growth_setpoint: {description: Growth wanted, unit: mm, initial: 0.25, range: [0.05, 0.4], write: operator}
  roll.crown_setpoint: {description: Crown wanted, unit: mm, initial: 0.1, range: [0, 0.3], write: operator}

  # What is measured
  water.flow: {description: Spray water flow, unit: m3/h, range: [-1, 200], protection: true}
  roll.speed: {description: Roll's speed, unit: 1/min, range: [-0.5, 30], protection: true}
  roll.turning: {description: The roll's motion switch is made, protection: true}
  spray.pumping: {description: The spray pump runs}
  door.closed: {description: The door is closed, protection: true}
  door.latched: {description: The door is latched, protection: true}

  # What is driven. On a stop the spray shuts, and the roll goes on turning.
  spray.pump: {description: Spray pump, safe: false}
  roll.drive: {description: Roll drive, safe: true}
  panel.heartbeat: {description: For the watchdog relay, heartbeat: true}

  # What is worked out
  chamber.state: {description: Step}
  spray.obstacle:
    {description: What stops the spray, labels: [none, bad reading, door open, not turning, water too hot]}
  spray.band: {description: Band chosen, unit: m}
  roll.growth: {description: "Growth, as estimated", unit: mm}
  roll.crown: {description: "Crown, as estimated", unit: mm}
  roll.time_left: {description: Spraying still to do, unit: min}
  roll.ready: {description: The roll is ready for the mill}

blocks:
  # The widths are those of the headers. The timer takes the nearest.
  roll.shape:
    type: roll-shape
    description: The roll's shape
    sprayed: previous(spray.band) if previous(spray.pump) and fallback(water.flow > least_water, true) else 0
    water_temp: water.temps.out
    air_temp: chamber.temps.out
    start_temp: surface.temps.out
    fresh: not roll.heated.out
    growth_wanted: roll.growth_setpoint
    crown_wanted: roll.crown_setpoint
    bands: [0.25, 0.75, 1.25, 2, 2.8]
    steamy_temp: 75
    roll:
      {barrel_length: 2.8, barrel_diameter: 0.85, length: 6.3, neck_diameter: 0.5, conductivity: 45,
       heat_capacity: 3888000, expansion: 0.0000105, reference_temp: 20, wet_film: 10000, steamy_film: 100,
       still_film: 10}
    growth: roll.growth
    crown: roll.crown
  roll.heated: {type: latch, set: previous(spray.pump), reset: chamber.unload, initial: false}
  spray.choice:
    type: expression
    value: >-
      roll.shape.band if chamber.strategy == 'profile' else 0.25 if spray.width < 0.5 else 0.75 if spray.width < 1
      else 1.25 if spray.width < 1.625 else 2 if spray.width < 2.4 else 2.8
    out: spray.band

  spray.interlock:
    type: expression
    value: >-
      'bad reading' if not (good(water.flow) and good(water.temp) and good(water.check_temp) and good(roll.speed)
      and good(roll.turning) and good(door.closed) and good(door.latched) and good(roll.growth))
      else 'door open' if not (door.closed and door.latched)
      else 'not turning' if not roll.turning or roll.speed < least_speed
      else 'water too hot' if max(water.temp, water.check_temp) > hottest_water else 'none'
    out: spray.obstacle
  spray.dry: {type: on-delay, input: previous(spray.pump) and water.flow < least_water, delay: 6s}
  pump.check: {type: command-check, called: spray.pump, effect: spray.pumping, on_time: 20s, off_time: 20s}
  spray.check:
    {type: cross-check, measured: water.flow, tolerance: 2.5, delay: 20s,
     expected: water_per_width * previous(spray.band) if previous(spray.pump) else 0}
  # Once the steam has cleared, the roll's surface shows whether the estimate still holds.
  chamber.clear: {type: on-delay, input: not previous(spray.pump), delay: 5min}
  surface.check:
    {type: cross-check, measured: surface.temps.out, expected: roll.shape.surface_temp, tolerance: 5,
     enable: chamber.clear.out, delay: 1min}

  roll.done:
    type: expression
    value: >-
      previous(heating.sprayed) >= timer_time if chamber.strategy == 'timer'
      else roll.growth >= roll.growth_setpoint or previous(heating.sprayed) >= longest_run
  roll.on_target:
    type: expression
    value: >-
      chamber.strategy == 'timer' or abs(roll.growth - roll.growth_setpoint) <= 0.7 * shape_tolerance
      and abs(roll.crown - roll.crown_setpoint) <= 0.7 * shape_tolerance
  # The shape when the spray stopped, to judge the drift by.
  roll.first_growth: {type: expression, value: previous(roll.first_growth.out) if previous(roll.ready) else roll.growth}
  roll.first_crown: {type: expression, value: previous(roll.first_crown.out) if previous(roll.ready) else roll.crown}
  roll.drift:
    type: expression
    value: max(abs(roll.growth - roll.first_growth.out), abs(roll.crown - roll.first_crown.out))

  heating:
    type: sequence
    description: The heating of a roll
    state: chamber.state
    defaults: {turning: true, spraying: false, ready: false}
    out: {turning: roll.drive, spraying: spray.pump, ready: roll.ready}
    resume: true
    steps:
      idle: {set: {turning: false}, next: [&start {to: starting, when: chamber.start}]}
      starting: {next: [{to: spraying, when: spray.obstacle == 'none', for: 4s}]}
      spraying:
        set: {spraying: true}
        next:
          - {to: ready, when: roll.done.out and roll.on_target.out}
          - {to: off target, when: roll.done.out}
      paused: {next: [{to: spraying, when: spray.obstacle == 'none', for: 30s}]}
      held: {next: [*start]}
      ready:
        set: {ready: true}
        next: [{to: drifted, when: "fallback(roll.drift.out >= most_drift or surface.check.disagrees, true)"}]
      drifted: {next: [*start]}
      off target: {next: [*start]}
    interrupts:
      - {to: idle, when: chamber.stop or chamber.unload}
      - {to: paused, when: spray.obstacle != 'none', from: [spraying]}
      - {to: held, when: spray.dry.out, from: [spraying]}
    batch:
      idle: [idle, ready, drifted, off target]
      hold: held
      hold_cause: "'no water'"
      outcomes: {off target: off target, idle: aborted}
      amounts:
        sprayed: {description: Time under the spray, unit: s, rate: 1, during: [spraying]}
        water: {description: Water sprayed, unit: m3, rate: water.flow, per: 1h, during: [spraying]}
        growth: {description: Growth reached, unit: mm, reading: roll.growth}
        crown: {description: Crown reached, unit: mm, reading: roll.crown}
      extremes:
        water_temp: {unit: degC, of: water.temps.out, during: [spraying]}
  roll.forecast:
    type: expression
    value: >-
      (0 if roll.ready else roll.shape.time_left if chamber.strategy == 'profile'
      else timer_time - (heating.sprayed if roll.heated.out else 0)) / minute
    out: roll.time_left

trends:
  Shape: [roll.growth, roll.crown, roll.growth_setpoint, roll.crown_setpoint]
  Band: [spray.band]
  Temperatures: [water.temp, chamber.temp, surface.temp]
  Time left: [roll.time_left]

dashboard:
  picture: roll-heater.svg
  key_figures:
    - {tag: chamber.state}
    - {tag: roll.growth, normal: [0, 0.26]}
    - {tag: roll.crown, normal: [0, 0.14]}
    - {tag: roll.time_left}
    - {tag: water.temp, normal: [85, 94]}
  demo: [sim.start_temp, sim.water_temp, sim.chamber_temp, sim.rotation.failure, sim.door.open, sim.water.failure]
