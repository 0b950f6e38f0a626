version: 1
name: It runs up to its limits, and falls back when the slip analyser fails
plant: ammonia-reactor
start: {reactor.strategy: most}
always: [not reactor.trips.tripped]
steps:
  - expect: abs(sim.output / 450.1 - 1) < 0.02
  - expect: reactor.ammonia_limit == 'temperature' and reactor.air_limit == 'slip'
  - {set: {sim.outlet.slip.fault: dropout}, wait: 3min, expect: abs(sim.output / 358 - 1) < 0.005}
  - expect: alarm.outlet.analyser_lost
