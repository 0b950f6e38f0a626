version: 1
name: From cold it goes forward within 30 min, and then needs no steam
plant: pasteuriser
cold: true
always: [sim.unsafe_product == 0]
steps:
  - {expect: valve.forward, within: 30min}
  - {expect: valve.forward, for: 25min}
  - expect: sim.steam_heat < 0.1 and abs(sim.heat_pump.power - 10) < 0.5 and abs(sim.cooler_heat - 55.5) < 1.1
  - expect: abs(sim.lethality - 1) < 0.05 and abs(sim.product.temp - 5) < 0.2
