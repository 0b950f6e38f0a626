campaign:
  duration: 1h
  after_alarm: 5min
  harms:
    # A seized bypass can only be announced: nothing else here turns the exhaust away.
    vapour too hot: {when: sim.pipe.vapour_temp > 350}
    water boiling: {when: sim.water.outlet_temp > 110, for: 1min}
  points:
    design: {then: [{after: 5min, set: {sim.exhaust_temp: 550}}]}
    light:
      start: {sim.exhaust_temp: 320, sim.exhaust_flow: 1}
      then: [{after: 5min, set: {sim.exhaust_temp: 500, sim.exhaust_flow: 2.5}}]
  events:
    water fails: {set: {sim.water_failure: true}, guarded_by: [water.flow, water.outlet_temp, exhaust.bypass]}
  sizes: {"water.*_temp": 25, degC: [12, 50], water.flow: 0.5, exhaust.flow: 1, "%": 30}
