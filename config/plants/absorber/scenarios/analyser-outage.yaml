version: 1
name: Without the analyser the water still follows the load
plant: absorber
always: [abs(sim.acid.strength - 58) < 0.3]
steps:
  - {set: {sim.acid.strength.fault: dropout}, wait: 1min, expect: not good(acid.strength)}
  - {set: {sim.load: 1.15}, wait: 30min, expect: abs(water.flow - 1.86) < 0.05}
  - {set: {sim.acid.strength.fault: none}, expect: model.trim.status == 'regulating', within: 1min}
  - wait: 20min
