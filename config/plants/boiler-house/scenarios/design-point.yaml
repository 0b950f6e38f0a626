version: 1
name: At −21 °C the plant settles on its design sheet
plant: boiler-house
start: {sim.outdoor_temp: -21}
steps:
  - {at: 30min, over: 10min,
     remember: {flow: sim.network.flow, output: sim.house.boiler_output, gas: sim.house.gas_flow}}
  - expect: abs(flow / 100.1 - 1) < 0.03
  - expect: abs(output / 17000 - 1) < 0.03
  - expect: abs(gas / 0.546 - 1) < 0.03
  - name: every loop holds its setpoint
    for: 5min
    expect: >-
      abs(network.supply_temp - 100) < 0.5 and house.inlet_temp > 60 and abs(heater.temp - 20) < 0.5
      and 20 < boiler1.draught < 30 and abs(sim.boiler1.excess_air - 1.1) < 0.02
      and abs(network.differential - 250) < 3 and abs(network.return_pressure - 300) < 3
      and boiler1.gas_valve and boiler2.gas_valve and not boiler3.gas_valve
