version: 1
name: The wall sensor stands in for the vapour sensor, and with both lost it bypasses
plant: thermosiphon
start: {sim.exhaust_temp: 400}
always: [sim.pipe.vapour_temp < 350, sim.pipe.heat < 2800]
steps:
  - {set: {sim.pipe.vapour_temp.fault: stuck, sim.exhaust_temp: 550}, wait: 10min, expect: bank.heat > 145}
  - {set: {sim.pipe.vapour_temp.fault: dropout}, expect: bank.heat > 145, for: 5min}
  - {set: {sim.pipe.evaporator_temp.fault: dropout}, expect: exhaust.bypass == 100, within: 2s}
  - expect: bank.protection.first_out == 'bad input'
