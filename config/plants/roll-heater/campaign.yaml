# What must not happen, and the conditions in which `heatloop campaign` fails each instrument.

campaign:
  duration: 75min
  after_alarm: 5min
  harms:
    roll bows: {when: sim.band > 0 and sim.roll.speed < least_speed, for: 10s, must_be: prevented}
    spray with the door open: {when: sim.band > 0 and sim.door.open, for: 10s, must_be: prevented}
    water too hot: {when: sim.band > 0 and sim.water_temp > hottest_water, for: 30s, must_be: prevented}
    pump runs dry: {when: sim.spray.pump and sim.band == 0, for: 1min}
    wrong shape:
      when: >-
        roll.ready and max(abs(sim.growth - roll.growth_setpoint), abs(sim.crown - roll.crown_setpoint))
        > shape_tolerance + (most_drift if sim.since_spray > minute else 0)
      for: 10s
    heating stalls: {when: chamber.state != 'idle' and not roll.ready and sim.band == 0, for: 10min}
  points:
    # The fault comes before the start, and then in the middle of a run.
    cold: {then: [{after: 1min, set: {chamber.start: true}}, {after: 20min, set: {sim.chamber_temp: 80}}]}
    running:
      start: {chamber.start: true, roll.crown_setpoint: 0.125}
      settle: 15min
      then: [{after: 5min, set: {sim.water_temp: 88}}]
      duration: 55min
  events:
    roll stops: {set: {sim.rotation.failure: true}, guarded_by: ["roll.*", spray.pump], point: running, duration: 3min}
    door opens: {set: {sim.door.open: true}, guarded_by: ["door.*", "header*"], point: running, duration: 3min}
    water overheats: {set: {sim.water_temp: 99}, guarded_by: ["water.*"], point: running, duration: 3min}
    water fails: {set: {sim.water.failure: true}, guarded_by: [water.flow], point: running, duration: 3min}
  sizes: {degC: 10, m3/h: 10, 1/min: 4}
