# What must not happen, and the conditions in which `heatloop campaign` fails each instrument.

campaign:
  duration: 3h
  after_alarm: 5min
  harms:
    SO₃ with no stirring: {when: sim.so3.flow > 10 and not sim.stirrer.running, for: 20s, must_be: prevented}
    SO₃ with no air: {when: sim.so3.flow > 10 and sim.air.flow < least_air, for: 20s, must_be: prevented}
    too hot: {when: sim.reactor.temp > too_hot, for: 2min}
    too cold: {when: sim.so3.flow > 10 and sim.reactor.temp < too_cold, for: 2min}
    over temperature: {when: sim.so3.flow > 10 and sim.reactor.temp > batch.first_temp + 2, for: 5min}
    off quality:
      when: sim.discharged and (sim.degree < batch.degree - 1 or sim.colour > 3 or abs(sim.neutralised - 100) > 5)
      for: 10s
    batch stalls: {when: batch.step != 'idle' and sim.so3.flow < 10, for: 90min}
  points:
    # The fault comes before the batch, and then in the middle of one.
    alcohol: {then: [{after: 1min, set: {batch.start: true}}, {after: 1h, set: {sim.cooling_temp: 22}}]}
    stepped: {start: {batch.recipe: blend-stepped, batch.start: true}, settle: 1h, duration: 3h 10min}
  events:
    stirrer stops:
      {set: {sim.stirrer.failure: true}, guarded_by: ["stirrer.*", "so3.*"], point: stepped, duration: 5min}
    blower stops: {set: {sim.air.failure: true}, guarded_by: ["air.*", "so3.*"], point: stepped, duration: 5min}
    cooling is lost:
      {set: {sim.cooling_temp: 45}, guarded_by: ["*temp", "so3.*"], point: stepped, duration: 40min}
  sizes: {degC: 5, kg: 40, kg/h: 40, kg/s: 0.5, kmol/h: 20, kW: 3, "%": 20}
