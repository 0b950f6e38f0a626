version: 1
name: With make-up stopped, the utiliser's bypass keeps its water from boiling
plant: boiler-house
start: {sim.outdoor_temp: -21}
always: [sim.utiliser1.water_temp < 100]
steps:
  - set: {makeup.pressure_loop.mode: manual, makeup.pressure_loop.manual_out: 30}
  - {expect: utiliser1.bypass > 90, within: 3min}
  - {wait: 1min}
