version: 1
name: A batch that loses its air is aborted, and the next starts afresh
plant: sulfation
steps:
  - set: {batch.start: true}
  - {at: 12min, set: {sim.air.failure: true}, expect: reactor.trips.first_out == 'no air', within: 6s}
  - {set: {batch.abort: true}, wait: 10s, expect: batch.step == 'idle' and batch.count == 0, within: 3min}
  - {set: {sim.air.failure: false, batch.start: true}, wait: 1min, expect: batch.number == 2 and sim.so3_fed == 0}
