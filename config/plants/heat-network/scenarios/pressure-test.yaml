version: 1
name: A tight section passes although it cools, and a weeping one fails
plant: heat-network
always: [not leak.detected]
steps:
  - {set: {sim.isolated.section: 5}, wait: 2min}
  - {set: {test.start: true}, expect: test.result == 'pass' and test.cooling > 20, within: 7min}
  - {set: {sim.isolated.section: 0}, wait: 10min}
  - {set: {sim.leak.section: 8, sim.leak.flow: 0.003}, wait: 2min}
  - {set: {sim.isolated.section: 8}, wait: 2min}
  - {set: {test.start: true}, expect: test.result == 'fail', within: 7min}
