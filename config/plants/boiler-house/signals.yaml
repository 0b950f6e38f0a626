# What each setting, input and output means. Their addresses are in io.yaml.

tags:
  # What the operator sets
  house.enable: {description: Boilers may fire, initial: true, write: operator}
  house.reset: {description: Reset all trips and failed pumps, momentary: true, write: operator}
  network.supply_offset:
    {description: Shift of the supply curve, unit: K, initial: 0, range: [-15, 10], write: operator}
  network.differential_setpoint:
    {description: Differential pressure wanted, unit: kPa, initial: 250, range: [100, 320], write: operator}
  network.return_pressure_setpoint:
    {description: Return pressure wanted, unit: kPa, initial: 300, range: [250, 450], write: operator}
  house.inlet_setpoint:
    {description: Lowest boiler inlet wanted, unit: degC, initial: 63, range: [60, 75], write: operator}
  house.draught_setpoint: {description: Draught wanted, unit: Pa, initial: 25, range: [20, 30], write: operator}
  utiliser.enable: {description: Utilisers in service, initial: true, write: operator}
  house.oxygen_trim: {description: O₂ trim in service, initial: true, write: engineer}
  house.air_margin:
    {description: Extra air while the O₂ trim is off, unit: "%", initial: 6, range: [0, 15], write: engineer}
  leak.relearn: {description: Take the present loss of water as normal, momentary: true, write: engineer}

  # What is measured
  outdoor.temp: {description: Outdoor temperature, unit: degC, range: [-70, 60], frozen_after: frozen_time}
  network.supply_temp: {description: Supply temperature, unit: degC, range: [0, 180], frozen_after: frozen_time}
  network.return_temp: {description: Return temperature, unit: degC, range: [0, 180], frozen_after: frozen_time}
  network.orifice: {description: Across the flow orifice, unit: kPa, range: [-1, 100], frozen_after: frozen_time}
  network.differential:
    {description: Differential pressure at consumer 2, unit: kPa, range: [-20, 1000], frozen_after: frozen_time}
  network.supply_pressure: {description: Supply pressure, unit: kPa, range: [-20, 2500]}
  network.return_pressure: {description: Return pressure, unit: kPa, range: [-20, 1600], frozen_after: frozen_time}
  house.inlet_temp: {description: Boiler inlet header, unit: degC, range: [0, 180], frozen_after: frozen_time}
  house.gas_flow: {description: Gas to the house, unit: m3/s, range: [-0.01, 2]}
  house.gas_pressure: {description: Gas pressure, unit: kPa, range: [-1, 60]}
  house.voltage: {description: Supply voltage, unit: V, range: [-10, 600]}
  room.methane: {description: "Methane in the room, of its lower flammable limit", unit: "%", range: [-5, 2000]}
  room.co: {description: Carbon monoxide in the room, unit: ppm, range: [-5, 20000]}
  heater.temp: {description: Raw water after the stage I heater, unit: degC, range: [0, 150]}
  makeup.flow: {description: Make-up flow, unit: kg/s, range: [-0.2, 20]}
  makeup.temp: {description: Make-up after the utilisers, unit: degC, range: [0, 200]}

  # Second instruments, which no loop uses
  outdoor.second_temp: {description: "Outdoor temperature, second thermometer", unit: degC, range: [-70, 60]}
  network.vessel_pressure: {description: Return pressure at the expansion vessel, unit: kPa, range: [-20, 1600]}
  room.second_methane: {description: "Methane in the room, second detector", unit: "%", range: [-5, 2000]}
  room.second_co: {description: "Carbon monoxide in the room, second detector", unit: ppm, range: [-5, 20000]}

  # What is driven. On a stop the gas shuts, and the water keeps moving to carry off the boilers' heat.
  house.main_gas_valve: {description: Main gas valve, safe: false, protection: true}
  house.heartbeat: {description: For the watchdog relay, heartbeat: true}
  recirculation.valve: {description: Recirculation valve, unit: "%", safe: 30}
  bypass.valve: {description: Mixing bypass valve, unit: "%", safe: 0}
  heater.valve: {description: Stage I heating-water valve, unit: "%", safe: 0}

templates:
  pumps:
    tags:
      $set.pump_speed: {description: $title pump speed, unit: "%"}
      $set.pump_power: {description: $title pump electricity, unit: kW, range: [-5, 500]}
      $set.pump1.run: {description: $title pump 1 is called}
      $set.pump2.run: {description: $title pump 2 is called}
      $set.pump1.running: {description: $title pump 1 runs}
      $set.pump2.running: {description: $title pump 2 runs}

  boiler:
    tags:
      boiler$n.enable: {description: Boiler $n in service, initial: true, write: operator}
      boiler$n.reset: {description: Reset boiler $n, momentary: true, write: operator}

      boiler$n.inlet_temp: {description: Boiler $n inlet, unit: degC, range: [0, 200]}
      boiler$n.outlet_temp: {description: Boiler $n outlet, unit: degC, range: [0, 200], frozen_after: frozen_time}
      boiler$n.water_flow: {description: Boiler $n water flow, unit: kg/s, range: [-2, 250]}
      boiler$n.gas_flow: {description: Boiler $n gas flow, unit: m3/s, range: [-0.01, 0.6], frozen_after: frozen_time}
      boiler$n.air_flow:
        {description: Boiler $n air flow, unit: m3/s, range: [-0.1, 6], protection: true, frozen_after: frozen_time}
      boiler$n.air_pressure: {description: Boiler $n air pressure, unit: kPa, range: [-0.1, 10]}
      boiler$n.draught: {description: Boiler $n draught, unit: Pa, range: [-3000, 500], frozen_after: frozen_time}
      boiler$n.oxygen: {description: Boiler $n O₂ at the exit, unit: "%", range: [-0.5, 25], frozen_after: frozen_time}
      boiler$n.co: {description: Boiler $n CO at the exit, unit: ppm, range: [-20, 10000]}
      boiler$n.flue_temp: {description: Boiler $n flue gas, unit: degC, range: [0, 1000]}
      utiliser$n.water_temp: {description: Utiliser $n water out, unit: degC, range: [0, 200]}
      utiliser$n.gas_temp: {description: Utiliser $n gas out, unit: degC, range: [0, 1000]}
      utiliser$n.stack_temp: {description: Stack $n, unit: degC, range: [0, 1000]}
      boiler$n.flame: {description: Boiler $n flame}

      # Limit instruments, which no loop uses. A switch is true while all is well.
      boiler$n.limit_temp: {description: Boiler $n limit thermometer, unit: degC, range: [0, 200]}
      boiler$n.burner_pressure: {description: Boiler $n gas after the shut-off valve, unit: kPa, range: [-1, 60]}
      boiler$n.gas_valve_shut: {description: Boiler $n shut-off valve is on its seat}
      boiler$n.draught_switch: {description: Boiler $n furnace is below the room's pressure}
      boiler$n.flow_switch: {description: Boiler $n water flows}

      boiler$n.gas_valve: {description: Boiler $n gas shut-off valve, safe: false, protection: true}
      boiler$n.igniter: {description: Boiler $n igniter, safe: false, protection: true}
      utiliser$n.water_valve: {description: Utiliser $n water valve, safe: true}
      boiler$n.heartbeat: {description: For boiler $n's watchdog relay, heartbeat: true}
      boiler$n.gas_control: {description: Boiler $n gas control valve, unit: "%", safe: 0}
      boiler$n.fan_speed: {description: Boiler $n fan, unit: "%", safe: 0}
      boiler$n.damper: {description: Boiler $n flue damper, unit: "%", safe: 100}
      boiler$n.water_valve: {description: Boiler $n water valve, unit: "%", safe: 100}
      utiliser$n.bypass: {description: Utiliser $n gas bypass, unit: "%", safe: 100}
