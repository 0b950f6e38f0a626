# What must not happen, and the conditions in which `heatloop campaign` fails each instrument.

campaign:
  duration: 40min
  after_alarm: 3min
  harms:
    surge:
      when: sim.unit1.surging or sim.unit2.surging or sim.unit3.surging or sim.unit4.surging or sim.unit5.surging
      for: 6s
    overspeed:
      when: max(sim.unit1.speed, sim.unit2.speed, sim.unit3.speed, sim.unit4.speed, sim.unit5.speed) > overspeed
      for: 30s
    # With no offtake the pressure stays where the trip has left it.
    high pressure: {when: sim.station.pressure > trip_pressure, for: 10s}
    compressing at high pressure:
      {when: sim.station.pressure > trip_pressure and sim.station.flow > 0, for: 10s, must_be: prevented}
    overpressure: {when: sim.station.pressure > trip_pressure + 0.1, must_be: prevented}
    pressure off: {when: abs(sim.station.pressure - station.pressure_setpoint) > 0.15, for: 15min}
  points:
    full: {then: [{after: 5min, set: {sim.demand: 600}}, {after: 15min, set: {sim.demand: 450}}]}
    recycling:
      start: {station.strategy: equal, sim.demand: 450}
      then: [{after: 5min, set: {sim.demand: 250}}, {after: 15min, set: {sim.demand: 700}}]
  events:
    offtake stops: {set: {sim.demand: 0}, guarded_by: ["station.*", unit1.recycle, unit1.run], duration: 10min}
    governor runs away:
      {set: {sim.unit1.runaway: 0.2}, guarded_by: [unit1.speed, unit1.run, unit1.on_line], duration: 5min}
    governor fails low:
      {set: {sim.unit1.runaway: -0.25}, guarded_by: [unit1.flow, unit1.speed, unit1.on_line], duration: 5min}
  sizes: {MPa: 0.3, kg/s: 30, MW: 2, kg/h: 500, "*.speed*": 0.05, "%": 30}
  # Unit 1 always runs, and unit 4 is the first to stop.
  alike: {"unit2.*": "unit1.*", "unit3.*": "unit1.*", "unit5.*": "unit4.*"}
