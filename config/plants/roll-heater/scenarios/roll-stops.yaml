version: 1
name: The spray stops with the roll, and the estimate runs on
plant: roll-heater
always: ["fallback(abs(roll.growth - sim.growth) < 0.01, true)"]
steps:
  - set: {chamber.start: true}
  - {at: 10min, set: {sim.rotation.failure: true}, expect: sim.band == 0, within: 8s, for: 10min}
  - {set: {sim.rotation.failure: false}, expect: sim.band > 0, within: 1min}
  - {set: {sim.door.open: true}, expect: sim.band == 0 and spray.obstacle == 'door open', within: 6s}
