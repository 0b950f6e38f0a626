# What must not happen, and the conditions in which `heatloop campaign` fails each instrument.

campaign:
  duration: 40min
  after_alarm: 5min
  harms:
    rich mixture: {when: sim.mixture.analysis > rich_share, for: 15s}
    explosive mixture: {when: sim.mixture.analysis > 13, for: 15s, must_be: prevented}
    ammonia with low air: {when: sim.ammonia.flow > 0.05 and sim.air.flow < least_air, for: 20s, must_be: prevented}
    hot layer: {when: "max(sim.layer1.temp, sim.layer2.temp, sim.layer3.temp) > hot_layer", for: 2min}
    cold layer: {when: sim.ammonia.flow > 0.05 and sim.layer3.temp < cold_layer, for: 3min}
    slip: {when: sim.slip > trip_slip, for: 3min}
    low yield: {when: reactor.enable and sim.no_yield < 0.94, for: 15min}
  points:
    fixed: {then: [{after: 5min, set: {reactor.load: 1.3}}, {after: 15min, set: {reactor.load: 0.6}}]}
    most:
      start: {reactor.strategy: most}
      then: [{after: 5min, set: {sim.inlet_temp: 230}}, {after: 20min, set: {sim.inlet_temp: 170}}]
    start:
      start: {reactor.enable: false}
      then: [{after: 1min, set: {reactor.enable: true}}]
      duration: 20min
  events:
    blower stops: {set: {sim.air.failure: true}, guarded_by: ["air.flow", "ammonia.*", "mixture.*"], duration: 5min}
    ammonia surges: {set: {sim.ammonia.supply: 150}, guarded_by: ["air.flow", "ammonia.*", "mixture.*"], duration: 5min}
    preheat runs away: {set: {sim.inlet_temp: 280}, guarded_by: ["layer*", "ammonia.*"], duration: 10min}
    catalyst is poisoned:
      set: {sim.layer1.activity: 0.5, sim.layer2.activity: 0.5, sim.layer3.activity: 0.5}
      guarded_by: [outlet.slip, "layer*"]
      duration: 10min
  sizes: {air.flow: 2, ammonia.flow: 0.15, mixture.analysis: 1, ppm: 200, degC: 40, "%": 20}
