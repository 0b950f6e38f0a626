alarms:
  reactor.trip:
    {when: reactor.trips.tripped, priority: critical, text: The ammonia is tripped,
     guidance: "The air stays on. The first cause is in reactor.trips. Put that right, and reset: the start follows."}
  reactor.not_starting:
    {when: "reactor.state in ('air', 'purge')", delay: 5min, text: The start is waiting,
     guidance: "It needs half the design air, no ammonia at the analyser, and nothing in reactor.trips.waiting_for."}
  ammonia.passing:
    {when: "not ammonia.shutoff and (ammonia.flow > 0.05 or mixture.analysis > 1)", delay: 15s, priority: critical,
     text: Ammonia is passing its shut valves, guidance: "Keep the air on, and shut the ammonia by hand."}
  mixture.off_share:
    {when: abs(mixture.share - share.ramp.out) > 0.3, clear: abs(mixture.share - share.ramp.out) < 0.2, delay: 20s,
     suppress: "reactor.state not in ('lit', 'running')", priority: high, text: The mixture is off its setpoint,
     guidance: "Check the ammonia's supply and its valve, and that the ammonia loop is not in manual."}
  air.off_load:
    {when: abs(air.flow / design_air - load.ramp.out) > 0.05, clear: abs(air.flow / design_air - load.ramp.out) < 0.03,
     delay: 2min, suppress: reactor.state != 'running', text: The air is off its setpoint,
     guidance: "Check the blower, and that the air loop is not in manual."}
  air.check.disagrees:
    {when: air.check.disagrees, priority: high, text: The air flow does not fit the blower's speed,
     guidance: "Check the blower, its filter and the air meter. The mixture rests on that meter."}
  mixture.check.disagrees:
    {when: mixture.check.disagrees, priority: high, text: The mixture's analyser and the flow meters disagree,
     guidance: "The mixture may be richer than it is meant to be. Layer 3's temperature shows which is right."}
  layer3.check.disagrees:
    {when: layer3.check.disagrees, priority: high, text: Layer 3's temperature does not fit the mixture,
     guidance: "Check layer 3's and the mixture's thermometers, and the slip. Go to `fixed` meanwhile."}
  layer2.check.disagrees:
    {when: layer2.check.disagrees, suppress: layer3.check.disagrees, text: Layers 2 and 3 are far apart,
     guidance: "Check layer 2's thermometer. If it is right, the first two layers are badly worn."}
  layer3.hot:
    {when: layer3.temp > 925, clear: layer3.temp < 920, delay: 30s, priority: high, text: The catalyst is hot,
     guidance: "The yield falls, and the ammonia trips at 940 °C. Lower the preheat, or go to `most`."}
  layer3.cool:
    {when: layer3.temp < 830, clear: layer3.temp > 840, delay: 2min, suppress: reactor.state != 'running',
     text: The catalyst is cool, guidance: "The yield falls, and the ammonia trips at 750 °C. Check the preheat."}
  outlet.slipping:
    {when: outlet.slip > 500, clear: outlet.slip < 400, delay: 1min, suppress: reactor.state != 'running',
     priority: high, text: Ammonia slip is high,
     guidance: "It forms explosive salts downstream, and trips at 1,000 ppm. Lower the load."}
  catalyst.worn:
    {when: not 0.85 < catalyst.activity < 1.2, clear: 0.88 < catalyst.activity < 1.15, delay: 1min,
     text: Layer 1 is worn or its thermometer is wrong,
     guidance: "Check the thermometer. If it is right, watch the slip, lower the load, and plan to change the gauze."}
  outlet.analyser_lost:
    {when: not good(outlet.slip), delay: 10s, priority: high, text: The slip analyser is bad,
     guidance: "The reactor runs at the operator's load, with no trip on slip. Repair the analyser, or stop."}
  mixture.signal_lost:
    {when: not (good(mixture.analysis) and good(mixture.temp)), delay: 10s,
     text: The mixture's analyser or thermometer is bad,
     guidance: "The flow meters and layer 3 go unchecked meanwhile. Repair it."}
