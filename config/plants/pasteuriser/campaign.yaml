# What must not happen, and the conditions in which `heatloop campaign` fails each instrument.

campaign:
  duration: 45min
  after_alarm: 8min
  harms:
    unsafe product: {when: sim.unsafe_product > 0, must_be: prevented}
    raw juice leaks:
      {when: &leak sim.valve.forward and sim.juice.flow > 0.1 and sim.regenerator.boost < least_boost, for: 5s}
    # If the valve sticks, the pump is stopped. It takes 20 s to run down.
    raw juice goes on leaking: {when: *leak, for: 30s, must_be: prevented}
    evaporator freezes: {when: sim.evaporator.temp < 0, for: 1min}
    scorched: {when: sim.hold.temp > hold.setpoint + 4, for: 10min}
    product off temperature: {when: sim.valve.forward and abs(sim.product.temp - product.setpoint) > 3, for: 15min}
    no product: {when: not sim.valve.forward or sim.juice.flow < 0.8 * juice.flow_setpoint, for: 30min}
  points:
    design: {then: [{after: 5min, set: {juice.flow_setpoint: 6.5}}, {after: 20min, set: {sim.feed_temp: 8}}]}
    steam: {start: {heat_pump.enable: false}, then: [{after: 5min, set: {juice.flow_setpoint: 3.5}}]}
  events:
    all heat lost:
      {set: {sim.heat_pump.failure: true, sim.steam.failure: true}, guarded_by: ["hold.*", heater.temp, "valve.*"],
       duration: 10min}
    flow surges: {set: {sim.flow_surge: 200}, guarded_by: [juice.flow, "pump.*", "valve.*"], duration: 10min}
    booster stops:
      {set: {sim.booster.failure: true}, guarded_by: ["*boost*", "valve.*", "heat_pump.*"], duration: 10min}
  sizes: {degC: 5, t/h: 1.5, kPa: 35, "%": 25}
