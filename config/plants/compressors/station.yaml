# The pressure loop asks for a total flow, and a strategy splits it among the units.

tags:
  station.strategy:
    {description: How the flow is split, labels: [least-fuel, equal], initial: least-fuel, write: operator}
  station.pressure_setpoint: {description: Pressure wanted, unit: MPa, initial: 7.2, range: [6.5, 7.4], write: operator}
  station.reset: {description: Reset the trips, initial: false, momentary: true, write: operator}

  station.pressure: {description: Pipeline pressure, unit: MPa, range: [3, 10]}
  station.pressure_b: {description: "Pipeline pressure, second transmitter", unit: MPa, range: [3, 10]}
  station.pressure_c: {description: "Pipeline pressure, third transmitter", unit: MPa, range: [3, 10]}
  station.suction: {description: Suction pressure, unit: MPa, range: [3, 10]}
  station.suction_b: {description: "Suction pressure, second transmitter", unit: MPa, range: [3, 10]}
  station.suction_c: {description: "Suction pressure, third transmitter", unit: MPa, range: [3, 10]}
  station.offtake: {description: Drawn from the pipeline, unit: kg/s, range: [-10, 1500]}

  station.flow_wanted: {description: Total flow wanted, unit: kg/s}
  station.least_flow: {description: The least that one unit may pass, unit: kg/s}
  station.fuel: {description: Fuel burnt, unit: kg/h}
  station.units: {description: Units on line, initial: 0}
  meter.fuel: {description: Fuel burnt, unit: kg}
  meter.gas: {description: Gas delivered, unit: t}

blocks:
  # A false pressure would take every unit into surge at once, so each is the middle of three.
  discharge:
    {type: vote, inputs: {first: station.pressure, second: station.pressure_b, third: station.pressure_c},
     tolerance: 0.03, delay: 10s, of_two: highest}
  suction:
    {type: vote, inputs: {first: station.suction, second: station.suction_b, third: station.suction_c},
     tolerance: 0.03, delay: 10s, of_two: lowest}
  station.trips:
    type: cause-and-effect
    running: previous(station.units) > 0
    reset: station.reset
    causes:
      high pressure: {when: discharge.out >= trip_pressure}
      no suction: {when: suction.out < least_suction}

  # The turbines lag by 10 s, so speeds are worked out for the pressure as it will be by then.
  discharge.ahead: {type: lead-lag, input: discharge.out, lead: 12s, lag: 2s}
  station.head:
    type: expression
    value: gas_energy * (max(discharge.ahead.out / suction.out, 1.02) ** path_exponent - 1) / path_exponent
  station.head_now:
    {type: expression, value: "gas_energy * (max(discharge.out / suction.out, 1) ** path_exponent - 1) / path_exponent"}
  station.rated_flow: {type: expression, value: rated_flow * suction.out / rated_suction}
  station.floor:
    type: expression
    value: >-
      max(map1.flow.out,
      station.rated_flow.out * sqrt(max(shut_head * least_speed ** 2 - station.head.out, 0) / head_droop))
    out: station.least_flow
  # At the choke line a falling pressure lowers the flow further. So the line gives way while the pipeline is low.
  station.choke:
    {type: curve, task: slow, input: station.pressure_setpoint - discharge.out, points: [[0.2, choke_line], [0.9, 1.6]]}
  station.ceiling:
    type: expression
    task: slow
    value: >-
      station.rated_flow.out * min(
      station.choke.out * sqrt(station.head.out / (shut_head - head_droop * station.choke.out ** 2)),
      sqrt(max(shut_head * most_speed ** 2 - station.head.out, 0) / head_droop))

  pressure.loop:
    type: pid
    description: Pipeline pressure
    pv: discharge.out
    sp: station.pressure_setpoint
    feedforward: station.offtake
    # The integral waits while the units cannot follow.
    feedback: min(station.flow_wanted, station.capacity.out)
    gain: 500
    integral_time: 10min
    setpoint_ramp: 0.0005
    limits: [0, 1200]
    out: station.flow_wanted

  split:
    type: allocate
    description: The least-fuel split
    demand: station.flow_wanted
    reserve: 3
    horizon: 4h
    delay: 2min
    every: 30s
    start_within: 12min
    units:
      unit1:
        points:
          - [map1.flow.out, (idling_fuel + map1.fuel.out / unit1.health) / unit1.fuel_health]
          - [map2.flow.out, (idling_fuel + map2.fuel.out / unit1.health) / unit1.fuel_health]
          - [map3.flow.out, (idling_fuel + map3.fuel.out / unit1.health) / unit1.fuel_health]
          - [map4.flow.out, (idling_fuel + map4.fuel.out / unit1.health) / unit1.fuel_health]
          - [map5.flow.out, (idling_fuel + map5.fuel.out / unit1.health) / unit1.fuel_health]
        least: station.least_flow
        most: max(unit1.most.out, station.least_flow)
        available: unit1.available.out
        delivering: unit1.on_line
        start_cost: start_fuel
        least_on: 20min
        least_off: 5min
      unit2:
        points:
          - [map1.flow.out, (idling_fuel + map1.fuel.out / unit2.health) / unit2.fuel_health]
          - [map2.flow.out, (idling_fuel + map2.fuel.out / unit2.health) / unit2.fuel_health]
          - [map3.flow.out, (idling_fuel + map3.fuel.out / unit2.health) / unit2.fuel_health]
          - [map4.flow.out, (idling_fuel + map4.fuel.out / unit2.health) / unit2.fuel_health]
          - [map5.flow.out, (idling_fuel + map5.fuel.out / unit2.health) / unit2.fuel_health]
        least: station.least_flow
        most: max(unit2.most.out, station.least_flow)
        available: unit2.available.out
        delivering: unit2.on_line
        start_cost: start_fuel
        least_on: 20min
        least_off: 5min
      unit3:
        points:
          - [map1.flow.out, (idling_fuel + map1.fuel.out / unit3.health) / unit3.fuel_health]
          - [map2.flow.out, (idling_fuel + map2.fuel.out / unit3.health) / unit3.fuel_health]
          - [map3.flow.out, (idling_fuel + map3.fuel.out / unit3.health) / unit3.fuel_health]
          - [map4.flow.out, (idling_fuel + map4.fuel.out / unit3.health) / unit3.fuel_health]
          - [map5.flow.out, (idling_fuel + map5.fuel.out / unit3.health) / unit3.fuel_health]
        least: station.least_flow
        most: max(unit3.most.out, station.least_flow)
        available: unit3.available.out
        delivering: unit3.on_line
        start_cost: start_fuel
        least_on: 20min
        least_off: 5min
      unit4:
        points:
          - [map1.flow.out, (idling_fuel + map1.fuel.out / unit4.health) / unit4.fuel_health]
          - [map2.flow.out, (idling_fuel + map2.fuel.out / unit4.health) / unit4.fuel_health]
          - [map3.flow.out, (idling_fuel + map3.fuel.out / unit4.health) / unit4.fuel_health]
          - [map4.flow.out, (idling_fuel + map4.fuel.out / unit4.health) / unit4.fuel_health]
          - [map5.flow.out, (idling_fuel + map5.fuel.out / unit4.health) / unit4.fuel_health]
        least: station.least_flow
        most: max(unit4.most.out, station.least_flow)
        available: unit4.available.out
        delivering: unit4.on_line
        start_cost: start_fuel
        least_on: 20min
        least_off: 5min
      unit5:
        points:
          - [map1.flow.out, (idling_fuel + map1.fuel.out / unit5.health) / unit5.fuel_health]
          - [map2.flow.out, (idling_fuel + map2.fuel.out / unit5.health) / unit5.fuel_health]
          - [map3.flow.out, (idling_fuel + map3.fuel.out / unit5.health) / unit5.fuel_health]
          - [map4.flow.out, (idling_fuel + map4.fuel.out / unit5.health) / unit5.fuel_health]
          - [map5.flow.out, (idling_fuel + map5.fuel.out / unit5.health) / unit5.fuel_health]
        least: station.least_flow
        most: max(unit5.most.out, station.least_flow)
        available: unit5.available.out
        delivering: unit5.on_line
        start_cost: start_fuel
        least_on: 20min
        least_off: 5min

  station.count:
    type: expression
    value: >-
      count(fallback(unit1.on_line, false), fallback(unit2.on_line, false), fallback(unit3.on_line, false),
      fallback(unit4.on_line, false), fallback(unit5.on_line, false))
    out: station.units
  station.capacity:
    type: expression
    task: slow
    value: unit1.able.out + unit2.able.out + unit3.able.out + unit4.able.out + unit5.able.out
  # Only what the running units cannot turn down is recycled.
  station.surplus: {type: expression, value: "max(station.units * station.least_flow - station.flow_wanted, 0)"}

  station.delivered:
    type: expression
    task: slow
    value: unit1.net.out + unit2.net.out + unit3.net.out + unit4.net.out + unit5.net.out
  # Over some minutes, what goes into the pipeline comes out of it, unless its pressure is moving.
  station.balance:
    {type: cross-check, task: slow, measured: station.offtake, expected: station.delivered.out, tolerance: 25,
     enable: abs(station.pressure_setpoint - discharge.out) < 0.1, smoothing: 1min, delay: 5min}
  station.fuel_meter:
    {type: expression, value: unit1.fuel + unit2.fuel + unit3.fuel + unit4.fuel + unit5.fuel, out: station.fuel}
  total.fuel: {type: totaliser, task: slow, input: station.fuel, per: 1h, out: meter.fuel}
  total.gas: {type: totaliser, task: slow, input: station.offtake / kilo, out: meter.gas}

templates:
  # Five points along the map at the present head: the flow there, and the fuel for that work in a new unit.
  map:
    each:
      [{k: 1, phi: anti_surge_line}, {k: 2, phi: 0.85}, {k: 3, phi: 0.98}, {k: 4, phi: 1.11}, {k: 5, phi: choke_line}]
    blocks:
      map$k.flow:
        type: expression
        value: station.rated_flow.out * $phi * sqrt(station.head.out / (shut_head - head_droop * $phi ** 2))
      map$k.fuel:
        type: expression
        value: >-
          fuel_per_power * map$k.flow.out * station.head.out / kilo
          / (best_efficiency - efficiency_droop * ($phi - 1) ** 2)
