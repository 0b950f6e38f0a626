version: 1
name: A lost stirrer holds the batch until a person resumes it
plant: sulfation
always: [sim.reactor.temp < 42]
steps:
  - {set: {batch.start: true}}
  - {at: 12min, set: {sim.stirrer.failure: true}, expect: batch.step == 'held' and sim.so3.flow == 0, within: 6s}
  - {remember: {dosed: batch.so3}}
  - {set: {batch.resume: true}, wait: 10s, expect: batch.step == 'held'}
  - {set: {sim.stirrer.failure: false}, wait: 1min, expect: batch.step == 'held' and batch.so3 == dosed}
  - {set: {batch.resume: true}, wait: 2min, expect: batch.step == 'dose' and batch.so3 > dosed}
