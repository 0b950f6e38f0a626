version: 1
name: The second boiler takes over from one that does not light, which comes back when it is reset
plant: boiler-room
clock: 2024-01-15 10:00
start: {sim.outdoor_temp: 5}
steps:
  - {set: {sim.boiler1.lockout: true}, expect: alarm(boiler1.burner.no_effect) and boiler2.flame, within: 1h}
  - {set: {sim.boiler1.lockout: false}, expect: not alarm(boiler1.burner.no_effect), within: 30min}
