version: 1
name: The standby pump takes over before the boilers notice
plant: boiler-house
start: {sim.outdoor_temp: -15}
always: [boiler1.gas_valve and boiler2.gas_valve]
steps:
  - set: {sim.network.pump1.failure: true, sim.makeup.pump1.failure: true}
  - {expect: network.pump2.running and makeup.pump2.running and not network.pump1.run, within: 2s}
  - {expect: abs(network.differential - 250) < 5, wait: 1min, for: 2min}
