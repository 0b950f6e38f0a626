version: 1
name: A denser liquid fools the bubbler, but not the jet
plant: slot-regulator
start: {flow.strategy: level, sim.density: 1050}
steps:
  - {expect: abs(sim.flow / 8.17 - 0.929) < 0.002 and alarm.flow.disagreement}
  - {set: {flow.strategy: jet}, wait: 6min, expect: abs(sim.flow / 8.17 - 1) < 0.002}
  - {name: the trim stands when the jet is lost, set: {sim.jet.range.fault: dropout},
     expect: abs(sim.flow / 8.17 - 1) < 0.004, for: 3min}
  - expect: alarm.jet.lost
