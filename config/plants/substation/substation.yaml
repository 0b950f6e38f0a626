version: 1
name: substation
description: A building's plate heat exchanger on a heat network

include:
  - checks.yaml     # each instrument against something independent
  - campaign.yaml

tasks: {main: 2s}

simulator:
  model: substation
  warm_up: 1h
  parameters:
    # Type M6. The area factor is fitted to the first column of the maker's rating.
    plates: &plates
      {plate_area: 0.27, thickness: 0.5, conductivity: 16.3, hot_channels: 31, cold_channels: 30,
       channel_section: 0.002, cleanliness: 0.85, area_factor: 2.2}

devices:
  panel: {driver: modbus-tcp, host: 127.0.0.1, port: 5031, unit: 1, poll: 500ms, timeout: 1s}

tags:
  # What the operator sets
  heating.enable: {description: Heating in service, initial: true, write: operator}
  heating.summer_limit:
    {description: Heating stops above this outdoors, unit: degC, initial: 18, range: [10, 22], write: operator}
  secondary.supply_offset:
    {description: Shift of the supply curve, unit: K, initial: 0, range: [-15, 10], write: operator}
  primary.return_offset:
    {description: Shift of the return limit, unit: K, initial: 0, range: [-15, 15], write: engineer}

  # What is measured
  outdoor.temp:
    {description: Outdoor temperature, unit: degC, range: [-75, 65],
     input: {device: panel, table: input, address: 0, type: float32}}
  primary.supply_temp:
    {description: From the network, unit: degC, range: [0, 160],
     input: {device: panel, table: input, address: 2, type: float32}}
  primary.return_temp:
    {description: Back to the network, unit: degC, range: [0, 160],
     input: {device: panel, table: input, address: 4, type: float32}}
  primary.flow:
    {description: Primary flow, unit: kg/s, range: [-0.1, 20],
     input: {device: panel, table: input, address: 6, type: float32}}
  secondary.supply_temp:
    {description: To the radiators, unit: degC, range: [0, 160],
     input: {device: panel, table: input, address: 8, type: float32}}
  secondary.return_temp:
    {description: From the radiators, unit: degC, range: [0, 160],
     input: {device: panel, table: input, address: 10, type: float32}}
  secondary.flow:
    {description: Secondary flow, unit: kg/s, range: [-0.1, 20],
     input: {device: panel, table: input, address: 12, type: float32}}

  # What is driven. On a stop the valve shuts, since the network can be too hot for the radiators, and the water keeps
  # moving.
  primary.valve:
    {description: Primary valve, unit: "%", safe: 0, output: {device: panel, table: holding, address: 0, type: float32}}
  secondary.pump: {description: Circulating pump, safe: true, output: {device: panel, table: coil, address: 0}}
  panel.heartbeat:
    {description: For the watchdog relay, heartbeat: true, output: {device: panel, table: coil, address: 1}}

  # What is worked out
  heating.on: {description: Heat is wanted}
  secondary.supply_setpoint: {description: Supply temperature wanted, unit: degC}
  primary.return_limit: {description: Highest return allowed, unit: degC}
  primary.heat: {description: Heat taken from the network, unit: kW}
  primary.cooling: {description: Cooling of the network's water, unit: K}
  exchanger.conductance: {description: "UA, as measured", unit: kW/K}
  exchanger.fouling: {description: UA lost, unit: "%"}
  meter.heat: {description: Heat taken from the network, unit: kWh}
  meter.water: {description: Network water passed, unit: t}
  meter.degree_days: {description: Degree days below 20 °C, unit: K·d}

blocks:
  # With no outdoor temperature, the last one stands; with none at all, 0 °C is taken.
  outdoor.filter: {type: lag, input: "fallback(outdoor.temp, previous(outdoor.filter.out))", time_constant: 30min}
  outdoor.taken: {type: expression, value: "fallback(outdoor.filter.out, 0)"}
  heating.winter: {type: compare, input: outdoor.taken.out, below: heating.summer_limit, hysteresis: 1}
  heating.demand: {type: expression, value: heating.enable and heating.winter.out, out: heating.on}
  secondary.run_on: {type: off-delay, input: heating.on, delay: 5min, out: secondary.pump}

  secondary.curve:
    {type: curve, input: outdoor.taken.out,
     points: [[-21, 90], [-10, 74], [0, 58.7], [5, 50.6], [10, 41.9], [15, 32.5], [18, 26]]}
  secondary.shift:
    {type: expression, value: secondary.curve.out + secondary.supply_offset, out: secondary.supply_setpoint}
  primary.curve: {type: curve, input: outdoor.taken.out, points: [[-21, 76], [0, 56], [10, 45]]}
  primary.shift: {type: expression, value: primary.curve.out + primary.return_offset, out: primary.return_limit}

  # The valve stays shut while no water carries the heat away. A lost flow meter is not taken for a lost flow.
  secondary.stagnant: {type: compare, input: "fallback(secondary.flow, 3.6)", below: 0.3, hysteresis: 0.1}
  # The primary flow that the heat balance asks for; a kg/s is about 26 % of the most that the valve passes.
  primary.flow_wanted:
    type: expression
    value: >-
      secondary.flow * max(secondary.supply_setpoint - secondary.return_temp, 0)
      / max(primary.supply_temp - secondary.return_temp, 10)

  # Whichever wants less flow: the supply temperature, or the limit on the return.
  supply.loop:
    type: pid
    description: Supply temperature
    pv: secondary.supply_temp
    sp: secondary.supply_setpoint
    feedforward: min(26 * primary.flow_wanted.out, 100)
    track: not heating.on or secondary.stagnant.out
    track_value: 0
    after_tracking: afresh
    gain: 1.4   # set at 10 % load, where a step of the valve does most
    integral_time: 40s
    setpoint_weight: 0   # the feed-forward answers a new setpoint
    fallback: hold
  # It never shuts the valve, for with no flow its sensor would not see the return cool.
  return.loop:
    {type: pid, description: Primary return limit, pv: primary.return_temp, sp: primary.return_limit,
     gain: 3, integral_time: 60s, limits: [7, 100], initial: 100, fallback: 100}
  primary.select: {type: select, choose: lowest, inputs: [supply.loop.out, return.loop.out]}
  # As the valve opens, the plates and pipes take more of the pressure. This curve undoes that.
  primary.opening:
    {type: curve, input: primary.select.out, points: [[0, 0], [26.5, 20], [50.6, 40], [71, 60], [87.3, 80], [100, 100]],
     out: primary.valve}

  # Metering
  primary.drop: {type: expression, value: primary.supply_temp - primary.return_temp, out: primary.cooling}
  primary.heat_meter:
    {type: expression, value: "4.19 * primary.flow * primary.cooling if primary.flow > 0.015 else 0", out: primary.heat}
  total.heat: {type: totaliser, input: primary.heat, per: 1h, out: meter.heat}
  total.water: {type: totaliser, input: primary.flow / 1000, cutoff: 0.000015, out: meter.water}
  total.degree_days: {type: totaliser, input: "max(20 - outdoor.temp, 0)", per: 1d, out: meter.degree_days}

  # The fouling monitor compares with clean plates at the same flows, and waits while the flows move.
  exchanger.rating:
    type: plate-rating
    plates: *plates
    hot_flow: primary.flow
    hot_temp: (primary.supply_temp + primary.return_temp) / 2
    cold_flow: secondary.flow
    cold_temp: (secondary.supply_temp + secondary.return_temp) / 2
  exchanger.usual: {type: lag, input: exchanger.rating.out, time_constant: 1min}
  # Smoothed, or near the threshold it would judge by the highs of the noise alone.
  exchanger.approach: {type: lag, input: primary.return_temp - secondary.return_temp, time_constant: 2min}
  exchanger.steady:
    type: on-delay
    input: >-
      primary.flow > 0.3 and secondary.flow > 0.5 and exchanger.approach.out > 0.4
      and abs(exchanger.rating.out - exchanger.usual.out) < 1
    delay: 3min
  exchanger.monitor:
    {type: exchanger-monitor, hot_in: primary.supply_temp, hot_out: primary.return_temp, cold_in: secondary.return_temp,
     cold_out: secondary.supply_temp, heat: primary.heat, clean: exchanger.rating.out, enable: exchanger.steady.out,
     averaging: 2h, settling: 20min, least_difference: 0.1, conductance: exchanger.conductance,
     fouling: exchanger.fouling}

alarms:
  secondary.too_hot:
    {when: secondary.supply_temp > 103, clear: secondary.supply_temp < 100, delay: 10s, priority: high,
     text: The radiators' water is too hot,
     guidance: "Check that the primary valve shuts. If not, isolate the primary side by hand."}
  secondary.above_curve:
    {when: secondary.supply_temp > secondary.supply_setpoint + 3,
     clear: secondary.supply_temp < secondary.supply_setpoint + 2, delay: 20min,
     suppress: not heating.on or primary.flow < 0.05, priority: low, text: Supply is above its curve,
     guidance: "Check that the valve follows its command, and that the loop is not in manual."}
  secondary.below_curve:
    {when: secondary.supply_temp < secondary.supply_setpoint - 3,
     clear: secondary.supply_temp > secondary.supply_setpoint - 2, delay: 20min,
     suppress: not heating.on or secondary.stagnant.out, text: Supply is below its curve,
     guidance: "See whether the return limit holds the valve. Otherwise check the network's temperature and pressure,
       and the valve."}
  secondary.no_flow:
    {when: secondary.stagnant.out, delay: 30s, suppress: not secondary.pump, priority: high,
     text: No water reaches the radiators,
     guidance: "The primary valve is kept shut, and the building is cooling. Check the pump, its valves and the system's
       pressure."}
  secondary.frost:
    {when: secondary.return_temp < 8, clear: secondary.return_temp > 10, delay: 1min, priority: high,
     text: The radiators' water is near freezing, guidance: "Restore the heating, or drain the system."}
  primary.return_hot:
    {when: primary.return_temp > primary.return_limit + 3, clear: primary.return_temp < primary.return_limit + 1,
     delay: 30min, suppress: primary.flow < 0.05, priority: low, text: Primary return is above its limit,
     guidance: "Check that the valve follows its command, and look for a short circuit among the radiators."}
  exchanger.fouled:
    {when: exchanger.fouling > 12, clear: exchanger.fouling < 8, delay: 1h, priority: low,
     text: The exchanger is fouled,
     guidance: "Compare the two return sensors with the valve shut. If they agree, plan to clean the plates."}
  panel.signal_lost:
    when: >-
      not (good(outdoor.temp) and good(primary.supply_temp) and good(primary.flow)
      and good(secondary.return_temp) and good(secondary.flow))
    delay: 6s
    text: A signal of the substation is bad
    guidance: "Control carries on without it, but heat may go unmetered. Find the bad tag, and check its sensor."

trends:
  Secondary temperatures: [secondary.supply_temp, secondary.supply_setpoint, secondary.return_temp]
  Primary temperatures: [primary.supply_temp, primary.return_temp, primary.return_limit]
  Outdoor temperature: [outdoor.temp]
  Valve: [primary.valve]
  Flows: [primary.flow, secondary.flow]
  Heat: [primary.heat]
  Fouling: [exchanger.fouling]

dashboard:
  picture: substation.svg
  key_figures:
    - {tag: secondary.supply_temp, normal: [25, 92]}
    - {tag: primary.return_temp, normal: [20, 76]}
    - {tag: primary.cooling, normal: [18, 50]}
    - {tag: primary.heat, normal: [0, 390]}
    - {tag: exchanger.fouling, normal: [-8, 12]}
  energy: [meter.heat, meter.water, meter.degree_days]
  energy_ratios:
    - {title: Mean cooling, of: meter.heat, over: meter.water, factor: 0.8592, unit: K}   # 3.6 / 4.19
    - {title: Heat for a degree day, of: meter.heat, over: meter.degree_days, unit: kWh}
  demo:
    [sim.outdoor_temp, sim.exchanger.fouling, sim.network.shift, sim.network.head, sim.radiators.flow, sim.pump.failure]
