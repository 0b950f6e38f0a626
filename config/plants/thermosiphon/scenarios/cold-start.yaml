version: 1
name: A ramped start passes through its four stages
plant: thermosiphon
cold: true
always: [sim.pipe.vapour_temp < 350, sim.pipe.heat < 2800]
steps:
  - {name: the fill melts, expect: bank.state == 'melting' and sim.pipe.frozen and sim.pipe.vapour_temp == 12,
     within: 3min}
  - {name: the liquid warms, expect: sim.pipe.vapour_temp > 60, within: 8min}
  - expect: bank.state == 'warming liquid' and sim.pipe.condenser_temp < 22
  - {name: vapour warms the condenser, expect: sim.pipe.condenser_temp > 100, within: 12min}
  - {expect: bank.state == 'warming condenser', remember: {before: sim.pipe.vapour_temp}}
  - {name: at 10 K a minute, wait: 5min, expect: abs(sim.pipe.vapour_temp - before - 50) < 3}
  - {name: it settles, expect: bank.state == 'settled', within: 30min}
  - {expect: abs(sim.pipe.vapour_temp - 335) < 3, for: 5min}
