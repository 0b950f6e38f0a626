version: 1
name: At 550 °C the cooling water fails
plant: thermosiphon
start: {sim.exhaust_temp: 550}
always: [sim.pipe.vapour_temp < 350, sim.pipe.heat < 2800]
steps:
  - {set: {sim.water_failure: true}, expect: exhaust.bypass == 100, within: 10s, for: 20min}
  - {set: {bank.reset: true}, wait: 10s, expect: bank.protection.first_out == 'cooling water lost'}
  - {set: {sim.water_failure: false}, wait: 5min, expect: exhaust.bypass == 100}
  - {set: {bank.reset: true}, expect: bank.state == 'settled' and bank.heat > 145, within: 45min}
  - expect: pipe.hours_over == 0
