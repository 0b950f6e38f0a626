version: 1
name: air-handler
description: A rotary heat wheel and a heating coil, run at least cost

# The frost trip here backs up a hard-wired frost thermostat. It does not replace one.

include:
  - checks.yaml     # each instrument against something independent
  - campaign.yaml

tasks: {main: 2s, learning: 20s}

simulator:
  model: air-handler
  warm_up: 1h
  parameters:
    rotor: &rotor {motor_power: 180, wiring: delta}

devices:
  unit: {driver: modbus-tcp, host: 127.0.0.1, port: 5032, unit: 1, poll: 500ms, timeout: 1s}

tags:
  # What the operator sets
  unit.enable: {description: The unit may run, initial: true, write: operator}
  unit.reset: {description: Reset a frost trip, momentary: true, write: operator}
  supply.setpoint: {description: Supply air wanted, unit: degC, initial: 24, range: [14, 32], write: operator}
  price.electricity: {description: Price of a kWh of electricity, initial: 1, range: [0, 1000000], write: operator}
  price.gas: {description: Price of a cubic metre of gas, initial: 3, range: [0, 1000000], write: operator}
  wheel.strategy:
    {description: How the wheel's speed is chosen, labels: [least cost, sequence, full speed], initial: least cost,
     write: engineer}

  # What is measured
  outdoor.temp:
    {description: Outdoor air, unit: degC, range: [-75, 65],
     input: {device: unit, table: input, address: 0, type: float32}}
  room.temp:
    {description: Air from the room, unit: degC, range: [-30, 65],
     input: {device: unit, table: input, address: 2, type: float32}}
  room.humidity:
    {description: Relative humidity of the room, unit: "%", range: [-2, 105],
     input: {device: unit, table: input, address: 4, type: float32}}
  wheel.temp:
    {description: Supply air after the wheel, unit: degC, range: [-80, 70],
     input: {device: unit, table: input, address: 6, type: float32}}
  exhaust.temp:
    {description: Exhaust air after the wheel, unit: degC, range: [-80, 70],
     input: {device: unit, table: input, address: 8, type: float32}}
  supply.temp:
    {description: Supply air, unit: degC, range: [-80, 110],
     input: {device: unit, table: input, address: 10, type: float32}}
  supply.flow:
    {description: Supply air flow, unit: m3/h, range: [-200, 12000],
     input: {device: unit, table: input, address: 12, type: float32}}
  wheel.measured_speed:
    {description: "Speed of the rotor, 0 to 1", range: [-0.01, 1.1],
     input: {device: unit, table: input, address: 14, type: float32}}
  wheel.pressure_drop:
    {description: Across the wheel's extract side, unit: Pa, range: [-20, 5000],
     input: {device: unit, table: input, address: 16, type: float32}}
  coil.return_temp:
    {description: Water leaving the coil, unit: degC, range: [-40, 120],
     input: {device: unit, table: input, address: 18, type: float32}}
  coil.heat:
    {description: Heat to the coil, unit: kW, range: [-500, 500],
     input: {device: unit, table: input, address: 20, type: float32}}
  coil.thermostat_healthy:
    {description: The air behind the coil is above 5 °C, protection: true,
     input: {device: unit, table: discrete, address: 0}}

  # What is driven. On a stop the fans stop, their dampers shut, and hot water keeps the coil from freezing.
  wheel.speed:
    {description: "Wheel speed, 0 to 1", range: [0, 1], safe: 0,
     output: {device: unit, table: holding, address: 0, type: float32}}
  coil.valve:
    {description: Coil valve, unit: "%", safe: 100, output: {device: unit, table: holding, address: 2, type: float32}}
  fans.run:
    {description: Fans and their dampers, safe: false, protection: true,
     output: {device: unit, table: coil, address: 0}}
  unit.heartbeat:
    {description: For the watchdog relay, heartbeat: true, output: {device: unit, table: coil, address: 1}}

  # What is worked out
  unit.state: {description: What the unit is doing}
  room.frost_point: {description: Dew or frost point of the room's air, unit: degC}
  exhaust.limit: {description: Coldest exhaust that lays no frost, unit: degC}
  wheel.offset: {description: "Δ, as learned", unit: K}
  wheel.heat: {description: Heat recovered; negative for cold, unit: kW}
  wheel.power: {description: Electricity to the wheel's motor, unit: kW}
  unit.cost: {description: Cost of the wheel and the coil, unit: /h}
  unit.saving: {description: Saving against a wheel at full speed, unit: /h}
  meter.heat_recovered: {description: Heat recovered, unit: kWh}
  meter.cold_recovered: {description: Cold recovered, unit: kWh}
  meter.coil_heat: {description: Heat to the coil, unit: kWh}
  meter.gas: {description: Gas for the coil, unit: m3}
  meter.electricity: {description: Electricity for the wheel, unit: kWh}
  meter.cost: {description: Cost}
  meter.saving: {description: Saved against a wheel at full speed}

blocks:
  outdoor.filter: {type: lag, input: outdoor.temp, time_constant: 40s}
  room.filter: {type: lag, input: room.temp, time_constant: 40s}
  # With no outdoor temperature, it is taken to be freezing.
  outdoor.freezing: {type: compare, input: "fallback(outdoor.filter.out, -20)", below: 5, hysteresis: 1}

  unit.protection:
    type: cause-and-effect
    running: previous(fans.run)
    reset: unit.reset
    causes:
      state lost: {when: system.memory_lost, during: true}
      frost thermostat: {when: not coil.thermostat_healthy}
      coil water cold: {when: outdoor.freezing.out and coil.return_temp < 6, delay: 4s}

  unit.sequence:
    type: sequence
    state: unit.state
    resume: true
    out: {fans: fans.run}
    # `water` is the least temperature of the coil's return in freezing weather.
    defaults: {fans: false, wheel: false, water: 25}
    interrupts:
      - {to: frost trip, when: unit.protection.tripped}
      - {to: stopped, when: not unit.enable, from: [preheating, running]}
    steps:
      stopped:
        next: [{to: preheating, when: unit.enable and unit.protection.permitted}]
      preheating:
        set: {wheel: true, water: 40}
        next: [{to: running, when: not outdoor.freezing.out or coil.return_temp > 35, after: 30s}]
      running:
        set: {fans: true, wheel: true, water: 12}
      frost trip:
        next: [{to: stopped, when: not unit.protection.tripped}]

  # Frost on the wheel. The wheel's law gives the speed that keeps the exhaust at its limit, and the trim makes up for
  # any error in that law. With no humidity, 30 % is taken.
  room.dampness: {type: lag, input: room.humidity, time_constant: 1min}
  room.moisture:
    {type: frost-point, temperature: room.filter.out, humidity: "fallback(room.dampness.out, 30)",
     out: room.frost_point}
  exhaust.margin: {type: expression, value: "min(fallback(room.frost_point, 0), 0) + 1", out: exhaust.limit}
  exhaust.trim:
    {type: pid, description: Exhaust above its frost point, pv: exhaust.temp, sp: exhaust.limit, track: not fans.run,
     track_value: 0, after_tracking: afresh, gain: 0.3, integral_time: 60s, limits: [0, 15], fallback: 2}

  wheel.optimiser:
    type: heat-wheel
    rotor: *rotor
    outdoor_temp: outdoor.filter.out
    room_temp: room.filter.out
    setpoint: supply.setpoint
    offset: wheel.offset
    # The rated flow stands in before the fans are up to speed, and for a lost meter.
    air_flow: >-
      (supply.flow if supply.flow > 200 else 0)
      if fans.run and unit.sequence.elapsed > 30 and good(supply.flow) else 7000
    # A plain sequence takes the wheel to be free: it goes to full speed before the coil starts.
    electricity_price: "0 if wheel.strategy == 'sequence' else price.electricity"
    gas_price: price.gas
    least_exhaust_temp: exhaust.limit + exhaust.trim.out
    measured_speed: wheel.measured_speed
    heating_value: 43
    efficiency: 1
  # Without its temperatures the wheel turns at 0.03, which recovers 45 % and lays no frost down to −25 °C.
  wheel.drive:
    type: expression
    value: >-
      fallback(wheel.optimiser.fastest if wheel.strategy == 'full speed' else wheel.optimiser.speed, 0.03)
      if unit.sequence.wheel or fans.check.uncalled else 0
    out: wheel.speed

  # Δ is what the air after the wheel has beyond the wheel's law. Learning it is also the wheel's integral action.
  wheel.model: {type: lag, input: wheel.optimiser.expected_temp, time_constant: 30s}
  wheel.steady:
    type: on-delay
    input: fans.run and supply.flow > 2000 and abs(wheel.optimiser.expected_temp - wheel.model.out) < 0.3
    delay: 2min
  wheel.learning:
    type: estimator
    task: learning
    target: wheel.temp - wheel.model.out
    regressors: {offset: 1}
    coefficients: {offset: {initial: 0, limits: [-5, 5], uncertainty: 1}}
    estimate: {offset: wheel.offset}
    enable: wheel.steady.out
    noise: 0.05
    memory: 5min

  # The coil: whichever needs more, the supply air or the water's margin from freezing.
  supply.loop:
    type: pid
    description: Supply air temperature
    pv: supply.temp
    sp: supply.setpoint
    feedforward: "1.05 * max(supply.setpoint - fallback(wheel.temp, wheel.model.out + wheel.offset), 0)"
    track: not fans.run or supply.flow < 200 and good(supply.flow)
    track_value: 0
    after_tracking: afresh
    gain: 1
    integral_time: 90s
    fallback: hold
  coil.frost_loop:
    {type: pid, description: Coil water above freezing, pv: coil.return_temp,
     sp: "unit.sequence.water if outdoor.freezing.out else 8", gain: 2, integral_time: 120s, fallback: hold}
  coil.select: {type: select, choose: highest, inputs: [supply.loop.out, coil.frost_loop.out]}
  coil.drive: {type: expression, value: 100 if unit.protection.tripped else coil.select.out, out: coil.valve}

  # Metering. Air carries 1.28 kJ for each m³ and K; a cubic metre of gas gives 43 MJ; the motor takes 180 W.
  wheel.heat_meter:
    {type: expression, out: wheel.heat,
     value: "supply.flow * 1.28 / 3600 * (wheel.temp - wheel.offset - outdoor.temp) if fans.run and wheel.speed > 0 else
       0"}
  wheel.power_meter: {type: expression, value: 0.18 * wheel.speed, out: wheel.power}
  coil.gas: {type: expression, value: "max(coil.heat, 0) * 3.6 / 43"}
  unit.cost_meter: {type: expression, value: price.electricity * wheel.power + price.gas * coil.gas.out, out: unit.cost}
  unit.saving_meter:
    type: expression
    value: >-
      0 if not fans.run or wheel.strategy == 'full speed'
      else price.electricity * 0.18 * (wheel.optimiser.fastest - wheel.speed) if wheel.strategy == 'sequence'
      else wheel.optimiser.full_speed_cost - wheel.optimiser.cost
    out: unit.saving
  total.heat_recovered: {type: totaliser, input: "max(wheel.heat, 0)", per: 1h, out: meter.heat_recovered}
  total.cold_recovered: {type: totaliser, input: "max(-wheel.heat, 0)", per: 1h, out: meter.cold_recovered}
  total.coil_heat: {type: totaliser, input: coil.heat, per: 1h, out: meter.coil_heat}
  total.gas: {type: totaliser, input: coil.gas.out, per: 1h, out: meter.gas}
  total.electricity: {type: totaliser, input: wheel.power, per: 1h, out: meter.electricity}
  total.cost: {type: totaliser, input: unit.cost, per: 1h, out: meter.cost}
  total.saving: {type: totaliser, input: unit.saving, per: 1h, out: meter.saving}

alarms:
  coil.frost_trip:
    {when: unit.protection.tripped, priority: critical, text: The unit has stopped to keep its coil from freezing,
     guidance: "See unit.protection.first_out. Check the hot water, the coil's pump and valve, and the wheel. Look for
       leaks, then reset."}
  coil.water_cold:
    {when: coil.return_temp < 9, clear: coil.return_temp > 11, delay: 10s,
     suppress: not outdoor.freezing.out or unit.protection.tripped, priority: high,
     text: The coil's water is getting cold, guidance: It trips at 6 °C. Check the hot water and the valve.}
  unit.not_started:
    {when: unit.enable and not fans.run, delay: 10min, suppress: unit.protection.tripped,
     text: The unit has not started,
     guidance: "See unit.protection.waiting_for. In freezing weather the coil's water must first reach 35 °C."}
  supply.cold:
    {when: supply.temp < supply.setpoint - 3, clear: supply.temp > supply.setpoint - 2, delay: 10min,
     suppress: not fans.run, text: Supply air is too cold, guidance: "Check the hot water, the valve and the wheel."}
  supply.overheated:
    {when: supply.temp > supply.setpoint + 3 and coil.heat > 3,
     clear: supply.temp < supply.setpoint + 2 or coil.heat < 1, delay: 10min, suppress: not fans.run, priority: low,
     text: The coil is overheating the air, guidance: Check that the valve shuts.}
  supply.no_flow:
    {when: supply.flow < 1000, clear: supply.flow > 1500, delay: 1min, suppress: not fans.run, priority: high,
     text: The fans move no air, guidance: "Check the fans, the dampers and the filters."}
  wheel.stopped:
    {when: wheel.speed > 0.01 and wheel.measured_speed < 0.3 * wheel.speed, delay: 1min, off_delay: 1min,
     text: The wheel is not turning, guidance: "The coil is doing all the heating. Check the belt and the drive."}
  wheel.blocked:
    {when: wheel.pressure_drop > 0.03 * supply.flow, clear: wheel.pressure_drop < 0.026 * supply.flow, delay: 5min,
     suppress: not fans.run or supply.flow < 1500, text: The wheel is iced or dirty,
     guidance: "In frost, check the humidity and exhaust sensors. Otherwise clean the rotor."}
  wheel.poor:
    {when: abs(wheel.offset) > 4, clear: abs(wheel.offset) < 3, delay: 30min, priority: low,
     text: The wheel is not behaving as rated,
     guidance: "Check the sensors round it, its seals, and the rotor's data in the plant file."}
  unit.signal_lost:
    when: >-
      not (good(outdoor.temp) and good(room.temp) and good(room.humidity) and good(wheel.temp) and good(supply.flow)
      and good(wheel.measured_speed) and good(wheel.pressure_drop) and good(coil.heat))
    delay: 6s
    text: A signal of the unit is bad
    guidance: "It carries on, perhaps at a higher cost. Find the bad tag, and check its sensor."

trends:
  Air temperatures: [supply.temp, supply.setpoint, wheel.temp, room.temp, outdoor.temp]
  Wheel speed: [wheel.speed]
  Coil valve: [coil.valve]
  Heat: [wheel.heat, coil.heat]
  Frost: [exhaust.temp, exhaust.limit, coil.return_temp]
  Offset: [wheel.offset]
  Cost: [unit.cost, unit.saving]

dashboard:
  picture: air-handler.svg
  key_figures:
    - {tag: supply.temp, normal: [22, 27]}
    - {tag: wheel.speed, normal: [0, 0.5]}
    - {tag: wheel.heat, title: Recovered, normal: [-30, 120]}
    - {tag: coil.heat, normal: [0, 70]}
    - {tag: unit.cost}
    - {tag: unit.saving, title: Saving}
  energy:
    [meter.heat_recovered, meter.cold_recovered, meter.coil_heat, meter.gas, meter.electricity, meter.cost,
     meter.saving]
  energy_ratios:
    - {title: Heat recovered for each kWh of electricity, of: meter.heat_recovered, over: meter.electricity, unit: kWh}
  demo: [sim.outdoor_temp, sim.room_temp, sim.room_humidity, sim.fan_heat, sim.wheel.belt_broken, sim.hot_water_temp]
