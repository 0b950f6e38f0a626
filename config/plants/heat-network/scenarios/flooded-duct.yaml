version: 1
name: Flooded insulation is found from the drop in temperature
plant: heat-network
always: [not leak.detected]
steps:
  - {expect: not insulation.detected, set: {sim.flooded.section: 4}}
  - {expect: insulation.section == 4 and insulation.excess > 50, within: 2h}
