version: 1
name: Water that shrinks, and seepage under a higher pressure, are no leak
plant: heat-network
start: {network.supply_offset: 10}
always: [not leak.detected]
steps:
  - {at: 5min, set: {network.supply_offset: -10, network.return_pressure_setpoint: 420}}
  - {expect: makeup.flow > balance.background + 0.5, within: 1h}
  - {wait: 2h, expect: leak.ready}
