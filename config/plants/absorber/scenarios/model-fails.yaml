version: 1
name: Classic control has the water while the model has no gas strength
plant: absorber
always: [abs(sim.acid.strength - 58) < 0.15]
steps:
  - {set: {sim.gas.strength.fault: dropout}, expect: absorber.in_force == 'classic', within: 6s}
  - {expect: abs(water.flow - 1.62) < 0.08, for: 15min}
  - {set: {sim.gas.strength.fault: none}, expect: absorber.in_force == 'fuzzy', within: 15s}
  - wait: 20min
