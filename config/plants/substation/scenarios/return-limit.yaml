version: 1
name: The return limit takes the valve from the supply loop, and gives it back
plant: substation
start: {sim.outdoor_temp: -21}
steps:
  - {set: {sim.exchanger.fouling: 60}, wait: 20min, expect: abs(sim.primary.return_temp - primary.return_limit) < 0.5,
     for: 10min}
  - expect: secondary.supply_temp < 89
  - {set: {sim.exchanger.fouling: 0}, wait: 20min,
     expect: abs(sim.secondary.supply_temp - secondary.supply_setpoint) < 0.5, for: 10min}
