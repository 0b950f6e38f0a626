# `heatloop campaign boiler-room` fails every instrument in turn, and looks for these harms in the simulator's truth.

campaign:
  duration: 8h
  after_alarm: 10min
  harms:
    cold building:
      when: occupied.out and min(sim.north.room_temp - north.comfort, sim.south.room_temp - south.comfort) < -3
      for: 1h
    frozen building:
      {when: "min(sim.north.loft_pipe, sim.south.loft_pipe, sim.north.room_temp, sim.south.room_temp) < 1", for: 10min}
    overheated boiler: {when: "max(sim.boiler1.temp, sim.boiler2.temp) > 98", for: 1min}
    overheated circuit: {when: "max(sim.north.supply_temp, sim.south.supply_temp) > 82", for: 10min}
    scalding water: {when: sim.hot_water.temp > (63 if occupied.out else 75), for: 10min}
    hot cycle missed:
      {when: system.clock.weekday == 'sun' and system.clock.hour == 1 and sim.hot_water.hot_time < 30, for: 10min}
  points:
    winter morning: {clock: "2024-01-15 02:00", start: {sim.outdoor_temp: -12}, duration: 11h}
    mild morning: {clock: "2024-04-16 05:00", start: {sim.outdoor_temp: 10}}
    frosty weekend: {clock: "2024-01-20 20:30", start: {sim.outdoor_temp: -20, sim.hot_water.draw: 0}}
  events:
    boiler locks out: {set: {sim.boiler1.lockout: true}, guarded_by: ["boiler*.flame", header.temp]}
    water leaks away: {set: {sim.water.pressure: 0.3}, guarded_by: [water.pressure]}
  sizes: {"*.room?": [2, 6], degC: [5, 15], bar: 1, "%": 30, gas.pulses: 100, kWh: 100}
  alike: {"south.*": "north.*"}
