version: 1
name: A blend, cooled from ratio 0.5, reaches 93.9 %
plant: sulfation
always: [sim.reactor.temp < 47]
steps:
  - {set: {batch.recipe: blend-stepped, batch.start: true}, expect: batch.step == 'dose', within: 15min}
  - {set: {batch.recipe: alcohol}, expect: batch.step == 'strip', within: 210min}
  - {expect: batch.count == 1, within: 20min}
  - expect: abs(sim.degree - 93.9) < 0.2 and abs(sim.so3_fed / 444.8 - 1) < 0.005 and sim.colour == 2
  - expect: abs(sim.neutralised - 100) < 1
