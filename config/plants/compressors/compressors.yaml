version: 1
name: compressors
description: Five gas-turbine compressors that hold a pipeline's pressure on the least fuel

# The protection here backs up each turbine's own safety system. It does not replace one.

include:
  - io.yaml         # devices and addresses
  - station.yaml    # the pressure loop, and the split among the units
  - units.yaml      # each unit's speed, recycle, trips and wear
  - alarms.yaml
  - campaign.yaml

tasks:
  main: 2s
  slow: 10s   # wear, limits and checks

simulator: {model: compressors, warm_up: 10min}

templates:
  # Each unit's health when it was last tested: x is the compressor's, and y the turbine's.
  unit:
    each:
      - {n: 1, x: 0.98, y: 0.95}
      - {n: 2, x: 0.95, y: 0.80}
      - {n: 3, x: 0.90, y: 0.98}
      - {n: 4, x: 0.85, y: 0.70}
      - {n: 5, x: 0.80, y: 0.88}

constants:
  kilo: 1000

  # The gas: head = gas_energy × ((p₂ / p₁)^path_exponent − 1) / path_exponent
  gas_energy: 130         # kJ/kg
  path_exponent: 0.3

  # The map: head = shut_head × speed² − head_droop × q², with q = flow / rated flow at this suction.
  # The flow coefficient φ is q / speed.
  rated_flow: 160         # kg/s
  rated_suction: 5.2      # MPa
  shut_head: 62.5         # kJ/kg
  head_droop: 12.5        # kJ/kg
  best_efficiency: 0.85   # at φ = 1
  efficiency_droop: 0.6   # for the square of φ's distance from 1
  idling_fuel: 650        # kg/h
  fuel_per_power: 195     # kg/h for each MW
  start_fuel: 300         # kg
  recycle_flow: 150       # kg/s through the open valve

  # Limits
  most_power: 10          # MW
  trip_power: 13          # MW
  least_speed: 0.7
  most_speed: 1.05
  overspeed: 1.1
  surge_line: 0.65        # φ
  override_line: 0.705    # φ under which the measured flow raises the speed
  anti_surge_line: 0.72   # φ
  choke_line: 1.25        # φ
  least_suction: 3.5      # MPa
  trip_pressure: 7.6      # MPa

trends:
  Pressure: [station.pressure, station.pressure_setpoint]
  Station flow: [station.offtake, station.flow_wanted, station.surplus.out]
  Unit flows: [unit1.flow, unit2.flow, unit3.flow, unit4.flow, unit5.flow]
  Flow coefficients: [unit1.coefficient, unit2.coefficient, unit3.coefficient, unit4.coefficient, unit5.coefficient]
  Fuel: [station.fuel]
  Turbine health: [unit1.fuel_health, unit2.fuel_health, unit3.fuel_health, unit4.fuel_health, unit5.fuel_health]

dashboard:
  picture: compressors.svg
  key_figures:
    - {tag: station.pressure, normal: [7.1, 7.3]}
    - {tag: station.offtake, normal: [100, 830]}
    - {tag: station.fuel, normal: [0, 15500]}
    - {tag: station.units}
  energy: [meter.fuel, meter.gas]
  energy_ratios:
    - {title: Fuel for each tonne, of: meter.fuel, over: meter.gas, unit: kg/t}
  demo: [sim.demand, sim.suction_pressure, sim.unit1.failure, sim.unit1.fuel_health, sim.unit3.runaway]
