# What the pages and reports show.

trends:
  Network temperatures: [network.supply_temp, network.supply_setpoint, network.return_temp, house.inlet_temp]
  Outdoor temperature: [outdoor.temp]
  Firing rate: [boiler1.firing_rate, boiler2.firing_rate, boiler3.firing_rate]
  Heat: [house.fuel_heat, network.heat, utiliser.heat]
  Network flow: [network.flow]
  Pressures: [network.differential, network.return_pressure]
  Draught: [boiler1.draught, boiler2.draught, boiler3.draught]
  Flue oxygen: [boiler1.oxygen, boiler2.oxygen, boiler3.oxygen]
  Make-up temperatures: [heater.temp, makeup.temp]
  Water balance: [makeup.flow, leak.background, leak.flow]

dashboard:
  picture: boiler-house.svg
  key_figures:
    - {tag: network.supply_temp, normal: [65, 105]}
    - {tag: network.return_temp, normal: [35, 65]}
    - {tag: network.differential, title: Differential, normal: [220, 280]}
    - {tag: network.return_pressure, normal: [250, 380]}
    - {tag: network.heat, title: Heat sent, normal: [3000, 19000]}
    - {tag: house.efficiency, title: Efficiency, normal: [82, 93]}
  energy: [meter.gas, meter.heat_delivered, meter.heat_recovered, meter.gas_saved, meter.co2, meter.pump_electricity]
  energy_ratios:
    - {title: Efficiency, of: meter.heat_delivered, over: meter.gas, factor: efficiency_factor, unit: "%"}
  demo:
    [sim.outdoor_temp, sim.boiler1.flame_failure, sim.boiler2.fan_failure, sim.network.pump1.failure,
     sim.house.gas_pressure, sim.room.methane, sim.consumer1.valve, sim.utiliser1.fouling]
