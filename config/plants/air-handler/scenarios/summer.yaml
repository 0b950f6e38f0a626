version: 1
name: In summer it recovers cold
plant: air-handler
start: {sim.outdoor_temp: 32, sim.room_temp: 22}
steps:
  - {expect: wheel.optimiser.aim == 'recovering cold' and abs(sim.supply.temp - 24) < 0.2 and coil.heat < 0.3,
     for: 30min}
  - expect: abs(meter.cold_recovered - 9.96) < 0.2
