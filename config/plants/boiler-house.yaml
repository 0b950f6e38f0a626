version: 1
name: boiler-house
description: Three 9.65 MW gas boilers with flue-gas heat recovery

# The protection here backs up a certified, hard-wired burner safeguard. It does not replace one.

tasks:
  main: 2s      # temperatures, staging and metering
  slow: 30s     # the water balance
  fast: 500ms   # protection, burners and combustion

simulator: {model: boiler-house, warm_up: 25min}

devices:
  house: {driver: modbus-tcp, host: 127.0.0.1, port: 5020, unit: 10, poll: 200ms, timeout: 500ms}

tags:
  # What the operator sets
  house.enable: {description: Boilers may fire, initial: true, write: operator}
  house.reset: {description: Reset all trips and failed pumps, momentary: true, write: operator}
  network.supply_offset: {description: Shift of the supply curve, unit: K, initial: 0, range: [-15, 10], write: operator}
  network.differential_setpoint: {description: Differential pressure wanted, unit: kPa, initial: 250, range: [100, 320], write: operator}
  network.return_pressure_setpoint: {description: Return pressure wanted, unit: kPa, initial: 300, range: [250, 450], write: operator}
  house.inlet_setpoint: {description: Lowest boiler inlet wanted, unit: degC, initial: 63, range: [60, 75], write: operator}
  house.draught_setpoint: {description: Draught wanted, unit: Pa, initial: 25, range: [20, 30], write: operator}
  utiliser.enable: {description: Utilisers in service, initial: true, write: operator}
  house.oxygen_trim: {description: O₂ trim in service, initial: true, write: engineer}
  house.air_margin: {description: Extra air while the O₂ trim is off, unit: "%", initial: 6, range: [0, 15], write: engineer}
  leak.relearn: {description: Take the present loss of water as normal, momentary: true, write: engineer}

  # What is measured
  outdoor.temp: {description: Outdoor temperature, unit: degC, range: [-70, 60], input: {device: house, table: input, address: 0, type: float32}}
  network.supply_temp: {description: Supply temperature, unit: degC, range: [0, 180], input: {device: house, table: input, address: 2, type: float32}}
  network.return_temp: {description: Return temperature, unit: degC, range: [0, 180], input: {device: house, table: input, address: 4, type: float32}}
  network.orifice: {description: Across the flow orifice, unit: kPa, range: [-1, 100], input: {device: house, table: input, address: 6, type: float32}}
  network.differential: {description: Differential pressure at consumer 2, unit: kPa, range: [-20, 1000], input: {device: house, table: input, address: 8, type: float32}}
  network.supply_pressure: {description: Supply pressure, unit: kPa, range: [-20, 2500], input: {device: house, table: input, address: 10, type: float32}}
  network.return_pressure: {description: Return pressure, unit: kPa, range: [-20, 1600], input: {device: house, table: input, address: 12, type: float32}}
  house.inlet_temp: {description: Boiler inlet header, unit: degC, range: [0, 180], input: {device: house, table: input, address: 14, type: float32}}
  house.gas_flow: {description: Gas to the house, unit: m3/s, range: [-0.01, 2], input: {device: house, table: input, address: 16, type: float32}}
  house.gas_pressure: {description: Gas pressure, unit: kPa, range: [-1, 60], input: {device: house, table: input, address: 18, type: float32}}
  house.voltage: {description: Supply voltage, unit: V, range: [-10, 600], input: {device: house, table: input, address: 20, type: float32}}
  room.methane: {description: "Methane in the room, of its lower flammable limit", unit: "%", range: [-5, 2000], input: {device: house, table: input, address: 22, type: float32}}
  room.co: {description: Carbon monoxide in the room, unit: ppm, range: [-5, 20000], input: {device: house, table: input, address: 24, type: float32}}
  heater.temp: {description: Raw water after the stage I heater, unit: degC, range: [0, 150], input: {device: house, table: input, address: 26, type: float32}}
  makeup.flow: {description: Make-up flow, unit: kg/s, range: [-0.2, 20], input: {device: house, table: input, address: 28, type: float32}}
  makeup.temp: {description: Make-up after the utilisers, unit: degC, range: [0, 200], input: {device: house, table: input, address: 30, type: float32}}

  # What is driven. On a stop the gas shuts, and the water keeps moving to carry off the boilers' heat.
  house.main_gas_valve: {description: Main gas valve, safe: false, protection: true, output: {device: house, table: coil, address: 0}}
  house.heartbeat: {description: For the watchdog relay, heartbeat: true, output: {device: house, table: coil, address: 1}}
  recirculation.valve: {description: Recirculation valve, unit: "%", safe: 30, output: {device: house, table: holding, address: 0, type: float32}}
  bypass.valve: {description: Mixing bypass valve, unit: "%", safe: 0, output: {device: house, table: holding, address: 2, type: float32}}
  heater.valve: {description: Stage I heating-water valve, unit: "%", safe: 0, output: {device: house, table: holding, address: 4, type: float32}}

  # What is worked out
  network.supply_setpoint: {description: Supply temperature wanted, unit: degC}
  network.flow: {description: Network flow, unit: kg/s}
  network.heat_demand: {description: Heat that the network asks for, unit: kW}
  network.heat: {description: Heat sent to the network, unit: kW}
  house.outlet_setpoint: {description: Boiler outlet wanted, unit: degC}
  house.firing: {description: Boilers released to modulate}
  house.lit_flow: {description: Water through those boilers, unit: kg/s}
  house.water_flow: {description: Water through all boilers, unit: kg/s}
  house.fuel_heat: {description: Heat in the gas, unit: kW}
  house.efficiency: {description: "Heat sent over heat in the gas, smoothed", unit: "%"}
  house.pump_power: {description: Pump electricity, unit: kW}
  utiliser.heat: {description: Heat recovered, unit: kW}
  utiliser.gas_saved: {description: Gas saved by the utilisers, unit: m3/s}
  meter.gas: {description: Gas burnt, unit: m3}
  meter.heat_delivered: {description: Heat sent to the network, unit: MWh}
  meter.heat_recovered: {description: Heat recovered, unit: MWh}
  meter.gas_saved: {description: Gas saved by the utilisers, unit: m3}
  meter.co2: {description: CO₂ released, unit: t}
  meter.pump_electricity: {description: Pump electricity, unit: kWh}
  meter.makeup: {description: Make-up water, unit: t}

blocks:
  # Header master: supply temperature on the outdoor curve, by cascade to the boilers' outlets.
  outdoor.filter: {type: lag, input: outdoor.temp, time_constant: 5min}
  outdoor.last_known: {type: expression, value: "fallback(outdoor.filter.out, fallback(previous(outdoor.last_known.out), -21))"}
  network.curve: {type: curve, input: outdoor.last_known.out, points: [[-21, 100], [-0.2, 90], [18, 70]]}
  network.setpoint_shift:
    {type: expression, value: network.curve.out + network.supply_offset, out: network.supply_setpoint}
  network.meter: {type: orifice, differential: network.orifice, temperature: network.return_temp, pipe: 270, bore: 165, out: network.flow}
  network.demand:
    {type: expression, value: 4.19 * network.flow * (network.supply_setpoint - network.return_temp), out: network.heat_demand}
  house.count_firing:
    {type: expression, value: "count(boiler1.modulating, boiler2.modulating, boiler3.modulating)", out: house.firing}
  house.sum_flow:
    {type: expression, value: boiler1.water_flow + boiler2.water_flow + boiler3.water_flow, out: house.water_flow}
  house.sum_lit_flow:
    type: expression
    value: >-
      (boiler1.water_flow if boiler1.modulating else 0) + (boiler2.water_flow if boiler2.modulating else 0)
      + (boiler3.water_flow if boiler3.modulating else 0)
    out: house.lit_flow
  house.lit_outlet:
    type: expression
    value: >-
      ((boiler1.outlet_temp if boiler1.modulating else 0) + (boiler2.outlet_temp if boiler2.modulating else 0)
      + (boiler3.outlet_temp if boiler3.modulating else 0)) / max(house.firing, 1)
  header.master:
    type: pid
    description: Header master
    pv: network.supply_temp
    sp: network.supply_setpoint
    out: house.outlet_setpoint
    # The lit boilers must also make up for the water that passes through unlit ones.
    feedforward: >-
      network.supply_setpoint + clamp(fallback(
        network.heat_demand / 4.19 * (1 / max(house.lit_flow, 1) - 1 / max(house.water_flow, 1)), 0), 0, 20)
    # The integral waits while the lit boilers are more than 2 K behind.
    feedback: "clamp(previous(house.outlet_setpoint), house.lit_outlet.out - 2, house.lit_outlet.out + 2)"
    track: house.firing == 0
    track_value: network.supply_setpoint
    after_tracking: afresh
    gain: 0.3
    integral_time: 100s
    setpoint_weight: 0.5
    limits: [80, 112]   # below 80 °C the recirculation could not hold the inlet; the bypass mixes the supply down

  # Supply trim. Until the master is at its lower limit, it aims 1 K high and stands by, so that the two do not fight.
  supply.trim:
    {type: pid, description: Supply trim, pv: network.supply_temp, sp: "network.supply_setpoint + clamp(house.outlet_setpoint - 80, 0, 1)",
     track: "previous(bypass.valve) == 0 and fallback(network.supply_temp < network.supply_setpoint + 0.5, false) and house.outlet_setpoint > 81",
     track_value: 0, out: bypass.valve, action: direct, gain: 2, integral_time: 40s, limits: [0, 70], fallback: 0}

  # Boiler inlet: whichever needs more recirculation, temperature or flow.
  inlet.temperature:
    {type: pid, description: Boiler inlet temperature, pv: house.inlet_temp, sp: house.inlet_setpoint,
     track: house.firing == 0, track_value: 0, after_tracking: afresh, gain: 2.5, integral_time: 30s, fallback: 50}
  inlet.flow:
    {type: pid, description: Boiler minimum flow, pv: "max(boiler1.water_flow, boiler2.water_flow, boiler3.water_flow)",
     sp: 34, gain: 0.8, integral_time: 6s, fallback: 50}
  inlet.select:
    {type: select, choose: highest, inputs: [inlet.temperature.out, inlet.flow.out], out: recirculation.valve}

  heater.loop:
    {type: pid, description: Stage I heater, pv: heater.temp, sp: 20, setpoint_limits: [10, 35], out: heater.valve,
     feedforward: 17 * makeup.flow, gain: 1, integral_time: 40s, fallback: 0}

  # What the utilisers are asked for; each may open its own bypass further.
  utiliser.loop:
    {type: pid, description: Make-up temperature, pv: makeup.temp, sp: network.return_temp, action: direct,
     gain: 2, integral_time: 120s, fallback: 100}

  network.pressure_loop:
    {type: pid, description: Network differential pressure, task: fast, pv: network.differential,
     sp: network.differential_setpoint, out: network.pump_speed, gain: 0.05, integral_time: 5s, limits: [30, 100], initial: 75}
  makeup.pressure_loop:
    {type: pid, description: Return pressure, pv: network.return_pressure, sp: network.return_pressure_setpoint,
     out: makeup.pump_speed, feedforward: "47 + 0.2 * fallback(network.flow, 60)", gain: 0.6, integral_time: 300s, limits: [30, 100]}

  house.staging:
    type: staging
    enable: house.enable
    load: network.heat_demand
    shortfall: network.supply_setpoint - network.supply_temp
    capacity: 9650
    available: {boiler1: boiler1.available, boiler2: boiler2.available, boiler3: boiler3.available}
    running: {boiler1: boiler1.modulating, boiler2: boiler2.modulating, boiler3: boiler3.modulating}
    run: {boiler1: boiler1.called, boiler2: boiler2.called, boiler3: boiler3.called}

  # The main valve is open only while all three protections can vouch for the room's air.
  house.main_gas:
    type: expression
    task: fast
    value: >-
      good(room.methane) and good(room.co)
      and not (boiler1.protection.shut_main_gas or boiler2.protection.shut_main_gas or boiler3.protection.shut_main_gas)
    out: house.main_gas_valve

  # Metering. The gas gives 34.6 MJ and 1.94 kg of CO₂ a cubic metre; the boilers are 90 % efficient.
  network.heat_meter:
    {type: expression, value: 4.19 * network.flow * (network.supply_temp - network.return_temp), out: network.heat}
  house.fuel: {type: expression, value: 34600 * house.gas_flow, out: house.fuel_heat}
  house.mean_heat: {type: lag, input: network.heat, time_constant: 5min}
  house.mean_fuel: {type: lag, input: house.fuel_heat, time_constant: 5min}
  house.efficiency_meter:
    {type: expression, value: "100 * house.mean_heat.out / house.mean_fuel.out if house.mean_fuel.out > 500 else 0", out: house.efficiency}
  house.pumps: {type: expression, value: network.pump_power + makeup.pump_power, out: house.pump_power}
  utiliser.heat_meter: {type: expression, value: 4.19 * makeup.flow * (makeup.temp - heater.temp), out: utiliser.heat}
  utiliser.saving: {type: expression, value: utiliser.heat / (34600 * 0.9), out: utiliser.gas_saved}
  total.gas: {type: totaliser, input: house.gas_flow, cutoff: 0.005, out: meter.gas}
  total.heat_delivered: {type: totaliser, input: network.heat / 1000, per: 1h, out: meter.heat_delivered}
  total.heat_recovered: {type: totaliser, input: utiliser.heat / 1000, per: 1h, out: meter.heat_recovered}
  total.gas_saved: {type: totaliser, input: utiliser.gas_saved, out: meter.gas_saved}
  total.co2: {type: expression, value: 0.00194 * meter.gas, out: meter.co2}
  total.pump_electricity: {type: totaliser, input: house.pump_power, per: 1h, out: meter.pump_electricity}
  total.makeup: {type: totaliser, input: makeup.flow / 1000, out: meter.makeup}

  # Leaks: make-up, less what the mains and the vessel take up, less the usual loss, which goes with the flow.
  network.water:
    {type: mains-water, task: slow, flow: network.flow, supply_temp: network.supply_temp, return_temp: network.return_temp,
     pressure: network.return_pressure, volume: 112, vessel: 10}
  leak:
    {type: makeup-balance, task: slow, makeup: makeup.flow, stored: network.water.stored, doubt: network.water.doubt,
     seepage: network.flow, learning: 20min, relearn: leak.relearn}

alarms:
  room.methane_high:
    {when: room.methane >= 10, clear: room.methane < 8, priority: critical, task: fast, text: Methane in the boiler room,
     guidance: "The gas shuts off at 20 %. Ventilate, make no sparks, and leave until the leak is found."}
  room.co_high:
    {when: room.co >= 20, clear: room.co < 15, priority: critical, task: fast, text: Carbon monoxide in the boiler room,
     guidance: "The gas shuts off at 50 ppm. Ventilate, leave the room, and check the flues and the draught."}
  house.gas_pressure_low:
    {when: house.gas_pressure < 15, clear: house.gas_pressure > 16, delay: 2s, priority: high, text: Gas pressure is low,
     guidance: The burners trip at 12 kPa. Check the regulator and its filter.}
  house.gas_pressure_high:
    {when: house.gas_pressure > 25, clear: house.gas_pressure < 24, delay: 2s, priority: high, text: Gas pressure is high,
     guidance: The burners trip at 28 kPa. Check the regulator.}
  house.voltage_low:
    {when: house.voltage < 360, clear: house.voltage > 370, delay: 2s, priority: high, text: Supply voltage is low,
     guidance: The burners trip at 320 V. Check the incoming supply.}
  house.short_of_boilers:
    {when: house.staging.short, delay: 10s, priority: high, text: Too few boilers are available for the load,
     guidance: "See what each stopped boiler is waiting for, mend it, and reset."}
  house.inlet_cold:
    {when: house.inlet_temp < 58, clear: house.inlet_temp > 60, delay: 15min, suppress: house.firing == 0, priority: low,
     text: Boiler inlet is too cold, guidance: Flue gas may condense on the tubes. Check the recirculation pump and valve.}
  house.signal_lost:
    when: >-
      not (good(outdoor.temp) and good(network.flow) and good(house.gas_flow) and good(makeup.flow) and good(house.voltage)
      and good(house.gas_pressure) and good(network.supply_pressure) and good(room.methane) and good(room.co))
    delay: 6s
    text: A signal of the house is bad
    guidance: Look for bad values among the tags. With no outdoor temperature the curve holds its last value.
  network.supply_off_setpoint:
    {when: abs(network.supply_temp - network.supply_setpoint) > 5, clear: abs(network.supply_temp - network.supply_setpoint) < 3,
     delay: 10min, suppress: not house.enable, text: Supply temperature is off its setpoint,
     guidance: "Check that enough boilers fire, and that no loop is in manual."}
  network.supply_pressure_low:
    {when: network.supply_pressure < 240, clear: network.supply_pressure > 260, delay: 4s, priority: high,
     text: Water pressure is low, guidance: The burners trip at 200 kPa. Check the pumps and look for a burst.}
  network.supply_pressure_high:
    {when: network.supply_pressure > 1000, clear: network.supply_pressure < 970, delay: 2s, priority: high,
     text: Water pressure is high, guidance: The burners trip at 1100 kPa. Look for a shut valve in the network.}
  network.return_pressure_low:
    {when: network.return_pressure < 200, clear: network.return_pressure > 220, delay: 10s, priority: high,
     text: Return pressure is low, guidance: "Check the make-up pumps. If their flow is high, look for a leak."}
  network.leak:
    {when: leak.detected, priority: high, task: slow, text: The network is losing water,
     guidance: "See leak.flow. Check the relief valve and the drains in the house, then have the mains searched."}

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
    - {title: Efficiency, of: meter.heat_delivered, over: meter.gas, factor: 10404.6, unit: "%"}   # 100 × 3600 / 34.6
  demo:
    [sim.outdoor_temp, sim.boiler1.flame_failure, sim.boiler2.fan_failure, sim.network.pump1.failure,
     sim.house.gas_pressure, sim.room.methane, sim.consumer1.valve, sim.utiliser1.fouling]

templates:
  pumps:
    each: [{set: network, title: Network, at: 0}, {set: makeup, title: Make-up, at: 2}]
    tags:
      $set.pump_speed: {description: $title pump speed, unit: "%", output: {device: house, table: holding, address: $(6 + at), type: float32}}
      $set.pump_power: {description: $title pump electricity, unit: kW, range: [-5, 500], input: {device: house, table: input, address: $(32 + at), type: float32}}
      $set.pump1.run: {description: $title pump 1 is called, output: {device: house, table: coil, address: $(2 + at)}}
      $set.pump2.run: {description: $title pump 2 is called, output: {device: house, table: coil, address: $(3 + at)}}
      $set.pump1.running: {description: $title pump 1 runs, input: {device: house, table: discrete, address: $at}}
      $set.pump2.running: {description: $title pump 2 runs, input: {device: house, table: discrete, address: $(1 + at)}}
      $set.pump1.hours: {description: $title pump 1 run hours, unit: h}
      $set.pump2.hours: {description: $title pump 2 run hours, unit: h}
    blocks:
      $set.pumps:
        type: duty-standby
        task: fast
        enable: "fallback(house.voltage > 320, true)"   # a power cut is not the pump's fault
        reset: house.reset
        running: {pump1: $set.pump1.running, pump2: $set.pump2.running}
        run: {pump1: $set.pump1.run, pump2: $set.pump2.run}
      $set.pump1.clock: {type: totaliser, input: count($set.pump1.running), per: 1h, out: $set.pump1.hours}
      $set.pump2.clock: {type: totaliser, input: count($set.pump2.running), per: 1h, out: $set.pump2.hours}
    alarms:
      $set.pump_failed:
        {when: $set.pumps.any_failed, text: $title pump has failed, guidance: "The standby has been called. Mend the pump, then reset the house."}
      $set.pumps_lost:
        {when: $set.pumps.all_failed, priority: high, text: Both $set pumps have failed, guidance: "Mend either pump, then reset the house."}

  boiler:
    each: [{n: 1}, {n: 2}, {n: 3}]
    devices:
      boiler$n: {driver: modbus-tcp, host: 127.0.0.1, port: 5020, unit: $n, poll: 200ms, timeout: 500ms}

    tags:
      boiler$n.enable: {description: Boiler $n in service, initial: true, write: operator}
      boiler$n.reset: {description: Reset boiler $n, momentary: true, write: operator}

      boiler$n.inlet_temp: {description: Boiler $n inlet, unit: degC, range: [0, 200], input: {device: boiler$n, table: input, address: 0, type: float32}}
      boiler$n.outlet_temp: {description: Boiler $n outlet, unit: degC, range: [0, 200], input: {device: boiler$n, table: input, address: 2, type: float32}}
      boiler$n.water_flow: {description: Boiler $n water flow, unit: kg/s, range: [-2, 250], input: {device: boiler$n, table: input, address: 4, type: float32}}
      boiler$n.gas_flow: {description: Boiler $n gas flow, unit: m3/s, range: [-0.01, 0.6], input: {device: boiler$n, table: input, address: 6, type: float32}}
      boiler$n.air_flow: {description: Boiler $n air flow, unit: m3/s, range: [-0.1, 6], protection: true, input: {device: boiler$n, table: input, address: 8, type: float32}}
      boiler$n.air_pressure: {description: Boiler $n air pressure, unit: kPa, range: [-0.1, 10], input: {device: boiler$n, table: input, address: 10, type: float32}}
      boiler$n.draught: {description: Boiler $n draught, unit: Pa, range: [-3000, 500], input: {device: boiler$n, table: input, address: 12, type: float32}}
      boiler$n.oxygen: {description: Boiler $n O₂ at the exit, unit: "%", range: [-0.5, 25], input: {device: boiler$n, table: input, address: 14, type: float32}}
      boiler$n.co: {description: Boiler $n CO at the exit, unit: ppm, range: [-20, 10000], input: {device: boiler$n, table: input, address: 16, type: float32}}
      boiler$n.flue_temp: {description: Boiler $n flue gas, unit: degC, range: [0, 1000], input: {device: boiler$n, table: input, address: 18, type: float32}}
      utiliser$n.water_temp: {description: Utiliser $n water out, unit: degC, range: [0, 200], input: {device: boiler$n, table: input, address: 20, type: float32}}
      utiliser$n.gas_temp: {description: Utiliser $n gas out, unit: degC, range: [0, 1000], input: {device: boiler$n, table: input, address: 22, type: float32}}
      utiliser$n.stack_temp: {description: Stack $n, unit: degC, range: [0, 1000], input: {device: boiler$n, table: input, address: 24, type: float32}}
      boiler$n.flame: {description: Boiler $n flame, input: {device: boiler$n, table: discrete, address: 0}}

      boiler$n.gas_valve: {description: Boiler $n gas shut-off valve, safe: false, protection: true, output: {device: boiler$n, table: coil, address: 0}}
      boiler$n.igniter: {description: Boiler $n igniter, safe: false, protection: true, output: {device: boiler$n, table: coil, address: 1}}
      utiliser$n.water_valve: {description: Utiliser $n water valve, safe: true, output: {device: boiler$n, table: coil, address: 2}}
      boiler$n.heartbeat: {description: For boiler $n's watchdog relay, heartbeat: true, output: {device: boiler$n, table: coil, address: 3}}
      boiler$n.gas_control: {description: Boiler $n gas control valve, unit: "%", safe: 0, output: {device: boiler$n, table: holding, address: 0, type: float32}}
      boiler$n.fan_speed: {description: Boiler $n fan, unit: "%", safe: 0, output: {device: boiler$n, table: holding, address: 2, type: float32}}
      boiler$n.damper: {description: Boiler $n flue damper, unit: "%", safe: 100, output: {device: boiler$n, table: holding, address: 4, type: float32}}
      boiler$n.water_valve: {description: Boiler $n water valve, unit: "%", safe: 100, output: {device: boiler$n, table: holding, address: 6, type: float32}}
      utiliser$n.bypass: {description: Utiliser $n gas bypass, unit: "%", safe: 100, output: {device: boiler$n, table: holding, address: 8, type: float32}}

      boiler$n.state: {description: Boiler $n burner}
      boiler$n.tripped: {description: Boiler $n is tripped}
      boiler$n.first_out: {description: What tripped boiler $n}
      boiler$n.available: {description: Boiler $n may be called}
      boiler$n.called: {description: Boiler $n is called}
      boiler$n.modulating: {description: Boiler $n is released to modulate}
      boiler$n.power.out: {description: Boiler $n firing rate wanted, unit: "%"}
      boiler$n.firing_rate: {description: Boiler $n firing rate, unit: "%"}
      boiler$n.air_ratio: {description: Boiler $n air for each m³ of gas}
      boiler$n.exit_excess_air: {description: "Boiler $n α at the exit, from O₂"}
      boiler$n.hours: {description: Boiler $n run hours, unit: h}
      boiler$n.starts: {description: Boiler $n starts}
      utiliser$n.heat: {description: Utiliser $n heat, unit: kW}
      utiliser$n.fouling: {description: Utiliser $n conductance lost, unit: "%"}
      utiliser$n.condensing_gain: {description: What cooling flue $n to 45 °C would add, unit: kW}

    blocks:
      boiler$n.protection:
        type: cause-and-effect
        description: Boiler $n protection
        task: fast
        running: previous(boiler$n.burner.started)
        reset: boiler$n.reset or house.reset
        tripped: boiler$n.tripped
        first_out: boiler$n.first_out
        effects: [shut_main_gas]
        causes:
          room methane:        {when: room.methane >= 20, during: true, effects: [shut_main_gas]}
          room CO:             {when: room.co >= 50, during: true, effects: [shut_main_gas]}
          state lost:          {when: system.memory_lost, during: true}
          scan stalled:        {when: system.interrupted}
          # A lost device is a bad input at once. This is for one that answers, but will not take an output.
          outputs failed:      {when: system.device.boiler$n.failed or system.device.house.failed, delay: 1s}
          voltage lost:        {when: house.voltage < 320}
          gas pressure low:    {when: house.gas_pressure < 12}
          gas pressure high:   {when: house.gas_pressure > 28}
          water too hot:       {when: boiler$n.outlet_temp > 125}
          water pressure low:  {when: network.supply_pressure < 200, delay: 1s}
          water pressure high: {when: network.supply_pressure > 1100}
          water flow low:
            {when: boiler$n.water_flow < 22, during: previous(boiler$n.burner.needs_flow), delay: 2s, permissive: false}
          air pressure low:   # for the gas that flows: this is an α of about 0.8
            {when: "boiler$n.air_pressure < max(0.1, 18 * boiler$n.gas_flow ** 2)", during: previous(boiler$n.gas_valve), permissive: false}
          draught lost:
            {when: boiler$n.draught < 0, during: previous(boiler$n.gas_valve), delay: 3s, permissive: false}
          flame lost:
            {when: not boiler$n.flame, during: previous(boiler$n.burner.needs_flame), permissive: false}
          ignition failed:
            {when: not boiler$n.flame, during: previous(boiler$n.igniter), delay: 4s, permissive: false}
          false flame:
            {when: boiler$n.flame and not previous(boiler$n.gas_valve), during: true, delay: 2s}
          flow not proved:
            {when: "previous(boiler$n.state) == 'proving flow' and previous(boiler$n.burner.elapsed) > 150"}
          air not proved:
            {when: "previous(boiler$n.state) in ('purge', 'light-off') and previous(boiler$n.burner.elapsed) > 150"}

      # A burner in operation is judged by its trips alone; one at rest also by what bars a start.
      boiler$n.availability:
        type: expression
        task: fast
        value: >-
          boiler$n.enable and not boiler$n.tripped
          and (boiler$n.protection.permitted or previous(boiler$n.burner.started) or boiler$n.protection.waiting_for == 'false flame')
        out: boiler$n.available
      boiler$n.hot: {type: compare, input: boiler$n.outlet_temp, above: 119, hysteresis: 15}   # a controlled stop, short of the trip

      boiler$n.burner:
        type: sequence
        description: Boiler $n burner
        task: fast
        state: boiler$n.state
        out: {gas: boiler$n.gas_valve, igniter: boiler$n.igniter, modulating: boiler$n.modulating}
        # `air` is the least air flow, in m³/s.
        defaults:
          {started: true, water: true, air: 0.72, gas: false, igniter: false, modulating: false, needs_flow: true, needs_flame: false}
        interrupts:
          - to: post-purge
            when: boiler$n.tripped
            from: [proving flow, purge, light-off, ignition, flame proved, low fire, modulating, ramping down]
          - to: post-purge
            when: not boiler$n.called
            from: [proving flow, purge, light-off, ignition, flame proved, low fire]
          - {to: purge, when: boiler$n.air_pressure < 0.1, from: [light-off]}
        steps:
          "off":
            set: {started: false, water: false, air: 0, needs_flow: false}
            next:
              - {to: locked out, when: boiler$n.tripped}
              - {to: proving flow, when: boiler$n.called and boiler$n.protection.permitted and not boiler$n.hot.out}
          proving flow:
            set: {air: 0, needs_flow: false}
            next: [{to: purge, when: boiler$n.water_flow > 26, for: 3s}]
          purge:
            set: {air: 2.7}
            next: [{to: light-off, when: boiler$n.air_pressure > 2, for: 45s}]
          light-off:
            next:
              - to: ignition
                when: >-
                  0.68 < boiler$n.air_flow < 0.8 and 15 < boiler$n.draught < 40
                  and boiler$n.water_flow > 26 and not boiler$n.flame
                for: 3s
          ignition:
            set: {gas: true, igniter: true}
            next: [{to: flame proved, when: boiler$n.flame}, {to: post-purge, after: 5s}]
          flame proved:
            set: {gas: true, needs_flame: true}
            next: [{to: low fire, after: 3s}]
          low fire:
            set: {gas: true, needs_flame: true}
            next: [{to: modulating, after: 15s}]
          modulating:
            set: {gas: true, needs_flame: true, modulating: true}
            next: [{to: ramping down, when: not boiler$n.called or boiler$n.hot.out}]
          ramping down:
            set: {gas: true, needs_flame: true}
            next: [{to: post-purge, when: previous(boiler$n.ramp.out) < 21 or boiler$n.hot.out}, {to: post-purge, after: 4min}]
          post-purge:
            set: {started: false, air: 1.5, needs_flow: false}
            next: [{to: "off", after: 30s}]
          locked out:
            set: {started: false, water: false, air: 0, needs_flow: false}
            next: [{to: "off", when: not boiler$n.tripped}]

      # With no boiler in use, all stand open, so that the network still circulates.
      boiler$n.isolation:
        type: expression
        value: >-
          100 if boiler$n.burner.water or boiler$n.called
          or not (boiler1.burner.water or boiler2.burner.water or boiler3.burner.water) else 0
        out: boiler$n.water_valve

      # Boiler power. 100 % is 9650 kW, from 0.31 m³/s of gas.
      boiler$n.power:
        type: pid
        description: Boiler $n outlet temperature
        pv: boiler$n.outlet_temp
        sp: house.outlet_setpoint
        feedforward: "min(4.19 * boiler$n.water_flow * (boiler$n.power_setpoint.out - boiler$n.inlet_temp) / 96.5, 110)"
        track: not boiler$n.modulating
        track_value: 20
        after_tracking: afresh   # the ramp behind it takes the step
        gain: 1.3
        integral_time: 130s
        limits: [20, 100]
      boiler$n.power_setpoint:
        {type: expression, value: "house.outlet_setpoint if previous(boiler$n.power.mode) == 'cascade' else previous(boiler$n.power.setpoint)"}
      boiler$n.ramp:
        {type: rate-limit, task: fast, input: boiler$n.power.out, bypass: not boiler$n.gas_valve, rise: 0.5, fall: 0.8}
      boiler$n.rate:
        {type: expression, task: fast, value: boiler$n.ramp.out if boiler$n.gas_valve else 0, out: boiler$n.firing_rate}

      # Fuel and air. The curves are by firing rate; a cubic metre of gas needs 8.96 of air.
      boiler$n.excess_air: {type: curve, input: boiler$n.ramp.out, points: [[20, 1.3], [35, 1.22], [50, 1.16], [88, 1.1]]}
      boiler$n.leakage: {type: curve, input: boiler$n.ramp.out, points: [[20, 0.28], [35, 0.21], [50, 0.18], [88, 0.15]]}
      boiler$n.oxygen_trim:
        type: pid
        description: Boiler $n O₂ trim
        pv: boiler$n.oxygen
        # O₂ is measured at the exit, after air has leaked in.
        sp: 20.95 * (1 - 0.888 / (boiler$n.excess_air.out + boiler$n.leakage.out - 0.112))
        track: not (boiler$n.modulating and house.oxygen_trim) or boiler$n.burner.elapsed < 60
        track_value: 0 if house.oxygen_trim else house.air_margin
        gain: 2
        integral_time: 30s
        limits: [-5, 15]
        fallback: 6
      boiler$n.co_override:
        {type: pid, description: Boiler $n CO override, pv: boiler$n.co, sp: 200, action: direct,
         track: not boiler$n.gas_valve, track_value: -5, gain: 0.01, integral_time: 40s, limits: [-5, 20]}
      boiler$n.air_trim: {type: select, choose: highest, inputs: [boiler$n.oxygen_trim.out, boiler$n.co_override.out]}
      boiler$n.ratio:
        type: expression
        value: "8.96 * (boiler$n.excess_air.out * (1 + boiler$n.air_trim.out / 100) if boiler$n.gas_valve else 1.3)"
        out: boiler$n.air_ratio
      # Cross-limiting: air follows the more of the gas wanted and measured, and gas no more than the measured air
      # can burn. The 2 % of slack keeps noise from ratcheting both.
      boiler$n.air_wanted:
        type: expression
        task: fast
        value: >-
          boiler$n.air_ratio * max(0.0031 * boiler$n.ramp.out, 0.98 * fallback(boiler$n.gas_flow, 0))
          if boiler$n.gas_valve else boiler$n.burner.air
      boiler$n.gas_wanted:
        type: expression
        task: fast
        value: "min(0.0031 * boiler$n.ramp.out, 1.02 * boiler$n.air_flow / boiler$n.air_ratio)"
      boiler$n.air_loop:
        {type: pid, description: Boiler $n air flow, task: fast, pv: boiler$n.air_flow, sp: boiler$n.air_wanted.out,
         feedforward: 25.6 * boiler$n.air_wanted.out, track: not boiler$n.gas_valve, track_value: 25.6 * boiler$n.burner.air,
         out: boiler$n.fan_speed, gain: 8, integral_time: 6s}
      boiler$n.gas_loop:
        {type: pid, description: Boiler $n gas flow, task: fast, pv: boiler$n.gas_flow, sp: boiler$n.gas_wanted.out,
         feedforward: 278 * boiler$n.gas_wanted.out, track: not boiler$n.burner.needs_flame or boiler$n.state == 'flame proved',
         track_value: "17.2 * sqrt(20 / clamp(house.gas_pressure, 12, 28))", out: boiler$n.gas_control, gain: 60, integral_time: 1.5s}

      boiler$n.draught_loop:
        {type: pid, description: Boiler $n draught, task: fast, pv: boiler$n.draught, sp: house.draught_setpoint,
         feedforward: 1.3 + 25 * boiler$n.air_flow + 14 * boiler$n.gas_flow,
         track: boiler$n.burner.air == 0 or boiler$n.state == 'post-purge' or (not boiler$n.gas_valve and boiler$n.burner.elapsed < 15),
         track_value: 1.3 + 25 * boiler$n.air_flow + 14 * boiler$n.gas_flow, out: boiler$n.damper, gain: 0.04, integral_time: 2s}

      # Utiliser: whichever needs more gas bypassed, the make-up temperature, the stack or the water.
      boiler$n.exit_air:
        {type: expression, value: "0.112 + 0.888 * 20.95 / max(20.95 - boiler$n.oxygen, 2)", out: boiler$n.exit_excess_air}
      boiler$n.flue_gas:
        {type: flue-gas, excess_air: boiler$n.exit_excess_air, fuel_heat: "34600 * boiler$n.gas_flow if boiler$n.gas_valve else 0",
         temperature: boiler$n.flue_temp, cooled_to: 45}
      utiliser$n.stack_loop:
        {type: pid, description: Stack $n above its dew point, pv: utiliser$n.stack_temp, sp: boiler$n.flue_gas.dew_point + 20,
         track: not (boiler$n.modulating and utiliser.enable), track_value: 100, gain: 1, integral_time: 30s, fallback: 100}
      utiliser$n.boiling_loop:
        {type: pid, description: Utiliser $n below boiling, pv: utiliser$n.water_temp, sp: 80, action: direct,
         track: makeup.flow < 0.2, track_value: 100, gain: 6, integral_time: 120s, fallback: 100}
      utiliser$n.select:
        {type: select, choose: highest, inputs: [utiliser.loop.out, utiliser$n.stack_loop.out, utiliser$n.boiling_loop.out],
         out: utiliser$n.bypass}
      utiliser$n.run_on: {type: off-delay, input: boiler$n.gas_valve and utiliser.enable, delay: 2min, out: utiliser$n.water_valve}

      # The utiliser monitor. The gas through the plates follows from their heat balance, whatever the bypass does.
      utiliser$n.heat_meter:
        type: expression
        value: >-
          4.19 * makeup.flow * (utiliser$n.water_temp - heater.temp)
          / count(utiliser1.water_valve, utiliser2.water_valve, utiliser3.water_valve) if utiliser$n.water_valve else 0
        out: utiliser$n.heat
      utiliser$n.steady: {type: on-delay, input: boiler$n.modulating and makeup.flow > 0.5 and utiliser$n.bypass < 70, delay: 10min}
      utiliser$n.monitor:
        {type: exchanger-monitor, hot_in: boiler$n.flue_temp, hot_out: utiliser$n.gas_temp, cold_in: heater.temp,
         cold_out: utiliser$n.water_temp, heat: utiliser$n.heat, enable: utiliser$n.steady.out, fouling: utiliser$n.fouling,
         clean: 0.061 * 27 * (utiliser$n.heat / (1.08 * (boiler$n.flue_temp - utiliser$n.gas_temp)) / 3.48) ** 0.6}
      utiliser$n.condensing:
        {type: expression, value: "max(boiler$n.flue_gas.dry_heat + boiler$n.flue_gas.latent_heat - utiliser$n.heat, 0)",
         out: utiliser$n.condensing_gain}

      boiler$n.clock: {type: totaliser, input: count(boiler$n.gas_valve), per: 1h, out: boiler$n.hours}
      boiler$n.start_counter: {type: counter, input: boiler$n.burner.needs_flame, out: boiler$n.starts}

    alarms:
      boiler$n.trip:
        {when: boiler$n.tripped, priority: high, task: fast, text: Boiler $n has tripped,
         guidance: "Read its first-out cause, mend it, then reset. The standby boiler is called meanwhile."}
      boiler$n.not_permitted:
        {when: not boiler$n.available, delay: 30s, suppress: boiler$n.tripped or not boiler$n.enable, priority: low,
         text: Boiler $n could not start, guidance: See boiler$n.protection.waiting_for. It starts unaided once that is healthy.}
      boiler$n.outlet_hot:
        {when: boiler$n.outlet_temp > 117, clear: boiler$n.outlet_temp < 114, priority: high, text: Boiler $n water is too hot,
         guidance: The burner stops at 119 °C and trips at 125 °C. Check its water flow and that its loops are not in manual.}
      boiler$n.water_flow_low:
        {when: boiler$n.water_flow < 26, clear: boiler$n.water_flow > 28, delay: 4s, suppress: not boiler$n.gas_valve, priority: high,
         text: Boiler $n water flow is low, guidance: It trips at 22 kg/s. Check the network pump and the recirculation.}
      boiler$n.air_pressure_low:
        {when: "boiler$n.air_pressure < max(0.14, 27 * boiler$n.gas_flow ** 2)", off_delay: 10s, delay: 2s, suppress: not boiler$n.gas_valve,
         priority: high, text: Boiler $n air pressure is low, guidance: It will trip if this worsens. Check the fan and its intake.}
      boiler$n.flue_pressure_high:
        {when: boiler$n.draught < 10, clear: boiler$n.draught > 13, delay: 1s, off_delay: 10s, suppress: not boiler$n.gas_valve,
         priority: high, task: fast, text: Boiler $n is losing its draught, guidance: It trips at 0 Pa. Check the damper and the flue.}
      boiler$n.draught_high:
        {when: boiler$n.draught > 50, clear: boiler$n.draught < 45, delay: 10s, suppress: not boiler$n.gas_valve,
         text: Boiler $n draught is high, guidance: At 150 Pa the flame lifts. Check the damper.}
      boiler$n.gas_flow_low:
        {when: boiler$n.gas_flow < 0.0025 * boiler$n.ramp.out, clear: boiler$n.gas_flow > 0.0028 * boiler$n.ramp.out, delay: 30s,
         suppress: not boiler$n.modulating, text: Boiler $n gas flow is low, guidance: "Check the gas pressure, the control valve and the air flow that limits it."}
      boiler$n.oxygen_high:
        {when: boiler$n.oxygen > boiler$n.oxygen_trim.setpoint + 2, clear: boiler$n.oxygen < boiler$n.oxygen_trim.setpoint + 1.5,
         delay: 5min, suppress: not boiler$n.modulating, priority: low, text: Boiler $n O₂ is high,
         guidance: "Gas is being wasted. Look for air leaks, and check the air meter and the O₂ probe."}
      boiler$n.co_high:
        {when: boiler$n.co > 400, clear: boiler$n.co < 250, delay: 30s, suppress: not boiler$n.gas_valve, priority: high,
         text: Boiler $n is making CO, guidance: "It is short of air. Check the fan, the air and gas meters, and the O₂ probe."}
      utiliser$n.water_hot:
        {when: utiliser$n.water_temp > 95, clear: utiliser$n.water_temp < 90, delay: 10s, text: Utiliser $n is near boiling,
         guidance: Check that its gas bypass has opened and that make-up water flows.}
      utiliser$n.fouled:
        {when: utiliser$n.fouling > 20, clear: utiliser$n.fouling < 15, delay: 1h, priority: low, text: Utiliser $n is fouled,
         guidance: Plan to clean its plates.}
