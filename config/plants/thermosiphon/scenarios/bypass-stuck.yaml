version: 1
name: With the bypass stuck, the time over temperature is counted and the fluid breaks down
plant: thermosiphon
start: {sim.exhaust_temp: 420}
steps:
  - {set: {sim.exhaust.bypass.fault: stuck, sim.exhaust_temp: 550}, expect: sim.pipe.vapour_temp > 350, within: 3min}
  - {wait: 30min, expect: abs(pipe.hours_over - 0.5) < 0.02 and bank.protection.first_out == 'vapour too hot'}
  - expect: sim.pipe.blanketed > 0.01
