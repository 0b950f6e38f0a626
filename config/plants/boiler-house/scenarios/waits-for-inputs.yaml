version: 1
name: A burner that waits for a healthy input is not tripped, and starts when it has one
plant: boiler-house
cold: true
start: {sim.house.gas_pressure.fault: dropout}
always: [not (boiler1.tripped or boiler2.tripped or boiler3.tripped)]
steps:
  - {expect: boiler1.state == 'off' and boiler1.protection.waiting_for == 'bad input', for: 2min}
  - {set: {sim.house.gas_pressure.fault: none}, expect: boiler1.modulating, within: 5min}
