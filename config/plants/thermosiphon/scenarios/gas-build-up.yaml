version: 1
name: Gas shows as a cold end and a rising resistance
plant: thermosiphon
steps:
  - {expect: abs(pipe.cold_end) < 1 and pipe.resistance < 0.0255, for: 5min}
  - {set: {sim.pipe.gas: 15}, expect: pipe.cold_end > 100 and pipe.resistance > 0.026, within: 15min}
  - {wait: 45min, expect: abs(pipe.gas_share - sim.pipe.blanketed) < 1.5}
