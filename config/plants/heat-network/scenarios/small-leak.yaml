version: 1
name: A leak of 0.3 % of the flow is noticed
plant: heat-network
start: {sim.leak.section: 10, sim.leak.flow: 0.3}
steps:
  - {expect: leak.detected, within: 2h}
  - {wait: 1h, expect: abs(leak.flow - 0.3) < 0.06 and leak.section == 10}
