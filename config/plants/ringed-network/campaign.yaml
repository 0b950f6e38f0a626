# `heatloop campaign ringed-network` fails every instrument in turn, and then opens a leak.

campaign:
  duration: 1h
  after_alarm: 10min
  harms:
    water lost: {when: sim.leak.actual_flow > 3, for: 15min}
  points:
    winter: {start: {sim.outdoor_temp: -10}, instruments: ["makeup.*", "source.*", "east.*", "house*"]}
  events:
    leak:
      set: {sim.leak.section: 23, sim.leak.flow: 5}
      guarded_by: ["makeup.*", "source.*", "east.*", "logger1.*", house1.flow]
      after: 20min
      duration: 30min
  sizes: {kg/s: [1, 5], kPa: 10, degC: 10}
  alike: {"logger2.*": "logger1.*", "logger3.*": "logger1.*", "logger4.*": "logger1.*"}
