version: 1
name: The old plant needs 121 kW of steam, and losing it lets no unsafe juice by
plant: pasteuriser
start: {sim.regenerator_ua: 9.7, heat_pump.enable: false}
always: [sim.unsafe_product == 0]
steps:
  - expect: abs(sim.steam_heat / 121.4 - 1) < 0.02 and abs(sim.cooler_heat / 167 - 1) < 0.02
  - {set: {sim.hold.temp.fault: stuck, sim.steam.failure: true}, expect: not valve.forward, within: 1min, for: 2min}
