version: 1
name: From cold it reaches its curve without overshooting
plant: substation
cold: true
always: [sim.secondary.supply_temp < 68.5]
steps:
  - {at: 40min, expect: abs(sim.secondary.supply_temp - secondary.supply_setpoint) < 1, for: 20min}
