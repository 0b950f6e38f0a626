constants:
  curve_slope: 1.6   # K of supply for each K outdoors

campaign:
  duration: 3h
  after_alarm: 5min
  harms:
    supply off: {when: abs(sim.secondary.supply_temp - secondary.supply_setpoint) > 5, for: 30min}
    setpoint off: {when: curve_slope * abs(outdoor.taken.out - sim.outdoor_temp) > 5, for: 30min}
    radiators too hot: {when: sim.secondary.supply_temp > 105, for: 1min}
  points:
    cold: {start: {sim.outdoor_temp: -15}, then: [{after: 10min, set: {sim.outdoor_temp: -9}}]}
    mild: {start: {sim.outdoor_temp: 8}, then: [{after: 10min, set: {sim.outdoor_temp: 2}}]}
  events:
    pump fails: {set: {sim.pump.failure: true}, guarded_by: [secondary.flow, primary.valve], duration: 1h}
  sizes: {degC: [6, 15], kg/s: 1, "%": 30}
  undetectable:
    - instruments: [outdoor.temp]
      faults: [high, low, drift-up, drift-down]
      harms: [setpoint off]
      because: There is one outdoor thermometer, and no room thermometer to show that the building is too warm or cold.
