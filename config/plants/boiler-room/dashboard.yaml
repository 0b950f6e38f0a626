tags:
  gas.total: {description: Gas, unit: m3}
  gas.meter.rate: {description: Gas flow, unit: m3/h}
  degree_days.total: {description: Degree days below 15.5 °C}
  header.demand.out: {description: Header wanted}
  hot_water.temp.out: {description: Hot water}
  hot_water.target.out: {description: Hot water wanted}

templates:
  circuit:
    tags:
      $c.room.out: {description: $title rooms}
      $c.setpoint.out: {description: $title rooms wanted}
      $c.valve.position: {description: $title mixing valve}

trends:
  Rooms: [north.room.out, south.room.out, north.setpoint.out, south.setpoint.out]
  Outdoors: [outdoor.temp]
  Circuits: [north.supply_temp, north.supply_setpoint, south.supply_temp, south.supply_setpoint]
  Mixing valves: [north.valve.position, south.valve.position]
  Boilers: [header.temp, header.demand.out, boiler1.temp, boiler2.temp]
  Hot water: [hot_water.temp.out, hot_water.target.out]
  Gas: [gas.meter.rate]

dashboard:
  picture: boiler-room.svg
  key_figures:
    - {tag: north.room.out, title: North wing, normal: [14, 24]}
    - {tag: south.room.out, title: South wing, normal: [14, 24]}
    - {tag: hot_water.temp.out, title: Hot water, normal: [10, 70]}
    - {tag: header.temp, normal: [15, 86]}
    - {tag: water.pressure, normal: [1.2, 2.5]}
  energy: [gas.total, heat.energy]
  energy_ratios:
    - {title: Efficiency, of: heat.energy, over: gas.total, factor: 9.091, unit: "%"}   # 100 / 11 kWh/m³, gross
  report:
    currency: EUR
    degree_days: degree_days.total
    meters:
      gas.total: {price: 1.05, co2: 2.0, heating: true}
      heat.energy: {heating: true}
  demo:
    [sim.outdoor_temp, sim.hot_water.draw, sim.boiler1.lockout, sim.north.windows, sim.south.gains, sim.water.pressure]
