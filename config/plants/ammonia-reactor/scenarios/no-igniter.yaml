version: 1
name: With no igniter the gauze stays cold, and the ammonia trips in 120 s
plant: ammonia-reactor
cold: true
start: {sim.igniter.on.fault: "off"}
steps:
  - {expect: ammonia.shutoff, within: 3min}
  - {expect: reactor.trips.first_out == 'not lit' and not ammonia.shutoff, within: 121s}
