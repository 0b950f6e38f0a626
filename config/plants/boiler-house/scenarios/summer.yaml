version: 1
name: In summer the bypass and the recirculation carry one boiler at low load
plant: boiler-house
start: {sim.outdoor_temp: 25}
steps:
  - for: 20min
    expect: >-
      abs(network.supply_temp - 70) < 1 and house.firing == 1 and bypass.valve > 5 and boiler1.inlet_temp > 60
      and boiler1.water_flow > 30 and abs(makeup.temp - network.return_temp) < 2
      and utiliser1.stack_temp > boiler1.flue_gas.dew_point + 15
