version: 1
name: Lost air shuts the ammonia until a person resets it
plant: ammonia-reactor
steps:
  - {set: {sim.air.failure: true}, expect: not ammonia.shutoff, within: 4s}
  - {set: {sim.air.failure: false}, wait: 1min, expect: not ammonia.shutoff and sim.air.flow > 6, for: 2min}
  - {set: {reactor.reset: true}, expect: reactor.state == 'running', within: 8min}
