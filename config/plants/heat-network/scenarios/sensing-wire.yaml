version: 1
name: The wire gives the distance to moisture, and tells when it is broken
plant: heat-network
start: {sim.leak.section: 11, sim.leak.flow: 0.01, sim.leak.position: 30}
steps:
  - {expect: wire11.state == 'wet' and abs(wire11.distance - 270) < 5, within: 30min}
  - {expect: wire12.state == 'dry' and not leak.detected}
  - {set: {sim.wire12.cut: true}, expect: wire12.state == 'broken', within: 2min}
