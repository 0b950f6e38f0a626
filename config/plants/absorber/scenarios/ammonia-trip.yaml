version: 1
name: A rich mixture trips the ammonia, which stays off until it is reset
plant: absorber
always: [sim.ammonia.flow / (sim.ammonia.flow + 0.5881 * sim.air.flow) < 0.115]
steps:
  - {set: {ammonia.loop.mode: manual, sim.load: 0.85}, expect: not ammonia.shutoff, within: 3min}
  - expect: ammonia.protection.first_out == 'ratio high'
  - {set: {ammonia.loop.mode: cascade}, wait: 2s, expect: sim.ammonia.flow == 0, for: 5min}
  - {set: {absorber.reset: true}, expect: abs(ammonia.ratio - 10.5) < 0.1, within: 2min}
  - {wait: 90min, expect: abs(sim.acid.strength - 58) < 0.5 and absorber.in_force == 'fuzzy'}
