campaign:
  duration: 2h
  after_alarm: 10min
  harms:
    supply off: {when: abs(sim.supply.temp - supply.setpoint) > 5, for: 30min}
    frozen coil: {when: sim.coil.return_temp < 0, must_be: prevented}
  points:
    frost:
      start: {sim.outdoor_temp: -10, sim.room_humidity: 30}
      then: [{after: 10min, set: {sim.outdoor_temp: -22}}]
    mild: {start: {sim.outdoor_temp: 3}, then: [{after: 10min, set: {sim.outdoor_temp: 14}}]}
  events:
    hot water fails:
      {set: {sim.outdoor_temp: -22, sim.hot_water_temp: 5}, duration: 45min,
       guarded_by: [fans.run, "coil.*", outdoor.temp, wheel.speed]}
    belt breaks:
      {set: {sim.outdoor_temp: -22, sim.wheel.belt_broken: true}, duration: 45min,
       guarded_by: [fans.run, "coil.*", outdoor.temp, wheel.measured_speed]}
  sizes: {degC: [6, 15], m3/h: 2500, Pa: 100, kW: 20, "%": 30, "wheel.*speed": 0.2}
