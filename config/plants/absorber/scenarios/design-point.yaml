version: 1
name: At design load it makes 58 % acid, and its balances close
plant: absorber
start: {absorber.strategy: model}
steps:
  - {expect: abs(sim.acid.strength - 58) < 0.05 and 500 < sim.tail.nox < 2000, for: 30min}
  - expect: abs(sim.column.pressure - 716) < 2 and abs(ammonia.ratio - 10.5) < 0.1
  - expect: abs(sim.nitrogen_imbalance) < 0.1 and abs(sim.water_imbalance) < 0.1
