campaign:
  duration: 4h
  after_alarm: 10min
  harms:
    acid off strength: {when: abs(sim.acid.strength - acid.setpoint) > 1, for: 1h}
    NOx over its limit: {when: sim.tail.nox > 2000, for: 5min}
    rich mixture:
      {when: sim.ammonia.flow > 0.115 / 0.885 * molar_ratio * sim.air.flow, for: 10s, must_be: prevented}
  points:
    design:
      then: [{after: 10min, set: {sim.load: 0.85}}, {after: 1h, set: {sim.no_yield: 0.93}}]
    warm:
      start: {sim.load: 0.9, sim.cooling_temp: 26}
      then: [{after: 10min, set: {sim.load: 1.1}}]
  events:
    air fails:
      {set: {sim.load: 0.2}, guarded_by: [air.flow, "ammonia.*", gauze.temp], after: 1min, duration: 20min}
    trays foul:
      {set: {sim.tray_fouling: 0.5}, guarded_by: [tail.nox], duration: 1h}
  sizes:
    air.flow: 2
    ammonia.flow: 0.15
    secondary_air.flow: 1.5
    water.flow: 0.3
    gas.strength: 0.6
    "*.strength": 1.5
    tail.nox: 500
    tail.oxygen: 1
    column.pressure: 100
    gauze.temp: 40
  alike: # No strategy reads the trays above the first.
    {tray3.*: tray40.*, tray6.*: tray40.*, tray9.*: tray40.*, tray12.*: tray40.*,
     tray16.*: tray40.*, tray24.*: tray40.*}
