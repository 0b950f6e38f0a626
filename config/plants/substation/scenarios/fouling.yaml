version: 1
name: A change of flow is not taken for fouling, and a 20 % loss is found
plant: substation
steps:
  - {set: {sim.radiators.flow: 50}, expect: abs(exchanger.fouling) < 3, for: 1h}
  - {set: {sim.radiators.flow: 130}, expect: abs(exchanger.fouling) < 3, for: 1h}
  - {set: {sim.exchanger.fouling: 20}, expect: exchanger.fouling > 12, within: 3h}
