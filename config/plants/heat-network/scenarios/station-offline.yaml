version: 1
name: With a metering point offline, the wider stretch is named
plant: heat-network
steps:
  - set: {sim.station3.offline: true}
  - {at: 5min, set: {sim.leak.section: 3, sim.leak.flow: 2, sim.leak.position: 5}}
  - {expect: leak.detected, within: 15min}
  - {wait: 30min, expect: "leak.stretch == '2, 3'"}
  - {set: {sim.station3.offline: false}, expect: leak.stretch == '3', within: 30min}
