version: 1
name: At −21 °C it gives the building 377 kW at 90 °C, and meters it
plant: substation
start: {sim.outdoor_temp: -21}
always: [abs(sim.secondary.supply_temp - secondary.supply_setpoint) < 0.3]
steps:
  - {at: 1h, expect: abs(meter.heat / 377 - 1) < 0.01}
  - expect: >-
      abs(sim.secondary.return_temp - 65) < 0.5 and abs(sim.building.temp - 20) < 0.3 and abs(exchanger.fouling) < 2
