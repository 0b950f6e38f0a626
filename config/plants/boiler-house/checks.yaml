# Each instrument that a loop or a trip relies on, against something independent. Where one fault upsets several
# checks, the most direct one is the quickest, and suppresses the alarms of the others.

constants:
  bypass_per_percent: 0.00746   # of one open boiler's water flow, for each % of the mixing bypass
  network_share: 0.96           # of the boilers' heat; the rest warms the make-up water
  mains_friction: 0.0103        # kPa for each (kg/s)², from the house to consumer 2 and back
  pump_head: 0.07               # kPa for each (% of speed)², at no flow
  pump_droop: 0.0145            # kPa for each (kg/s)²
  boiler_friction: 0.0223       # kPa for each (kg/s)² through an open boiler
  air_per_root_pressure: 1.668  # m³/s for each √kPa of air pressure

tags:
  house.boiler_flow: {description: Water through the most open boiler, unit: kg/s}
  house.mixed_outlet: {description: The boilers' outlets together, unit: degC}
  house.boiler_in_doubt: {description: A boiler's water flow or temperature is in doubt}

blocks:
  house.most_flow:
    {type: expression, task: checks, value: "max(boiler1.water_flow, boiler2.water_flow, boiler3.water_flow)",
     out: house.boiler_flow}
  house.mixing:
    type: expression
    task: checks
    value: >-
      (boiler1.water_flow * boiler1.outlet_temp + boiler2.water_flow * boiler2.outlet_temp
      + boiler3.water_flow * boiler3.outlet_temp) / max(house.water_flow, 1)
    out: house.mixed_outlet
  house.doubt:
    type: expression
    task: checks
    value: boiler1.water_in_doubt.out or boiler2.water_in_doubt.out or boiler3.water_in_doubt.out
    out: house.boiler_in_doubt

  outdoor.check:
    {type: cross-check, task: checks, measured: outdoor.temp, expected: outdoor.second_temp, tolerance: 4, delay: 5min}
  house.inlets:
    type: vote
    task: checks
    inputs: {boiler1: boiler1.inlet_temp, boiler2: boiler2.inlet_temp, boiler3: boiler3.inlet_temp}
    tolerance: 4
    delay: 1min
  house.inlet_check:
    {type: cross-check, task: checks, measured: house.inlet_temp, expected: house.inlets.out, tolerance: 4, delay: 1min}
  network.supply_check:
    type: cross-check
    task: checks
    measured: network.supply_temp
    # The outlets, less what the bypass mixes in from the return.
    expected: >-
      house.mixed_outlet - (house.mixed_outlet - network.return_temp)
      * min(bypass_per_percent * bypass.valve * house.boiler_flow / network.flow, 1)
    enable: network.flow > 10
    lag: 20s
    tolerance: 2.5 + 0.08 * bypass.valve
    delay: 4min
  network.heat_check:
    type: cross-check
    task: checks
    measured: network.heat
    expected: network_share * (boiler1.water_heat.out + boiler2.water_heat.out + boiler3.water_heat.out)
    # While the house heats up, much of the heat stays in its headers.
    enable: network.flow > 10 and house.firing > 0 and network.supply_temp > network.supply_setpoint - 15
    smoothing: 1min
    tolerance: 400 + 0.1 * abs(network.heat)
    delay: 3min

  network.return_check:
    {type: cross-check, task: checks, measured: network.return_pressure, expected: network.vessel_pressure,
     tolerance: 30, delay: 18s}
  # What the house drives the network with, against what the network takes and against what the pump should give.
  network.mains_check:
    type: cross-check
    task: checks
    measured: network.supply_pressure - network.return_pressure
    expected: network.differential + mains_friction * network.flow ** 2
    tolerance: 50
    delay: 1min
  network.pump_check:
    type: cross-check
    task: checks
    measured: network.supply_pressure - network.return_pressure
    expected: >-
      max(pump_head * network.pump_speed ** 2 - pump_droop * network.flow ** 2
      - boiler_friction * house.boiler_flow ** 2, 0)
    enable: network.pump1.running or network.pump2.running
    tolerance: 60
    delay: 1min
  house.gas_check:
    type: cross-check
    task: checks
    measured: house.gas_flow
    expected: boiler1.gas_flow + boiler2.gas_flow + boiler3.gas_flow
    tolerance: 0.02 + 0.08 * house.gas_flow
    delay: 3min

alarms:
  outdoor.check.disagrees:
    {when: outdoor.check.disagrees, suppress: outdoor.temp.frozen, task: checks,
     text: The two outdoor thermometers disagree,
     guidance: "The supply follows outdoor.temp. If that is the wrong one, correct the supply with its offset."}
  house.inlets.disagrees:
    {when: house.inlets.suspect == 'unknown', task: checks, text: The boilers' inlet thermometers disagree,
     guidance: Compare each with the inlet header's.}
  house.inlet_check.disagrees:
    {when: house.inlet_check.disagrees, suppress: house.inlet_temp.frozen, task: checks,
     text: The inlet header's thermometer disagrees with the boilers' own,
     guidance: "Put inlet.temperature in manual, and hold the boilers' own inlets above 60 °C."}
  network.supply_check.disagrees:
    when: network.supply_check.disagrees
    suppress: network.supply_temp.frozen or house.boiler_in_doubt or alarm(network.heat_check.disagrees)
    priority: high
    task: checks
    text: The supply thermometer disagrees with the boilers' outlets
    guidance: >-
      Read the local gauge. If the thermometer is wrong, put header.master in manual. If it is right, the mixing
      bypass is not where it is told to be.
  network.heat_check.disagrees:
    when: network.heat_check.disagrees
    delay: 2min
    suppress: >-
      uncertain(network.supply_temp) or uncertain(network.return_temp) or uncertain(network.orifice)
      or house.boiler_in_doubt or alarm(network.supply_check.disagrees)
    task: checks
    text: The return thermometer or the network's flow meter disagrees with the boilers' heat
    guidance: Compare both with local gauges. Staging and the heat meter rest on them.
  network.return_check.disagrees:
    {when: network.return_check.disagrees, suppress: network.return_pressure.frozen, priority: high, task: checks,
     text: The return pressure transmitter disagrees with the vessel's,
     guidance: "Read the local gauge. If network.return_pressure is wrong, put makeup.pressure_loop in manual."}
  network.mains_check.disagrees:
    when: network.mains_check.disagrees and not network.pump_check.disagrees
    delay: 30s
    suppress: network.differential.frozen or network.orifice.frozen or network.return_check.disagrees
    priority: high
    task: checks
    text: The differential pressure transmitter disagrees with the pump's speed and the house's pressures
    guidance: Consumers may be starved. Put network.pressure_loop in manual at its usual speed.
  network.pump_check.disagrees:
    when: network.pump_check.disagrees and not network.mains_check.disagrees
    delay: 4min
    suppress: network.orifice.frozen or network.return_check.disagrees or house.boiler_in_doubt
    task: checks
    text: The network pump does not give what its speed should
    guidance: "Check its drive, that the boilers' water valves are open, and the flow meter."
  network.supply_pressure_doubtful:
    when: network.pump_check.disagrees and network.mains_check.disagrees
    delay: 30s
    suppress: network.orifice.frozen or network.return_check.disagrees or house.stopped
    task: checks
    text: The supply pressure transmitter or the flow meter disagrees with the pump and the differential
    guidance: Compare both with local gauges. The water pressure trips rest on that transmitter.
  house.gas_check.disagrees:
    when: house.gas_check.disagrees
    suppress: boiler1.gas_in_doubt.out or boiler2.gas_in_doubt.out or boiler3.gas_in_doubt.out
    task: checks
    text: The house's gas meter disagrees with the boilers' meters
    guidance: "If it reads more, look for a leak in the house first. Then have the meters checked."
  house.gas_pressure_doubtful:
    when: >-
      count(boiler1.pressure_check.disagrees, boiler2.pressure_check.disagrees, boiler3.pressure_check.disagrees) > 1
    task: checks
    text: The house's gas pressure transmitter disagrees with the burners'
    guidance: Read the local gauge. The gas pressure trips rest on it.
  room.detectors_differ:
    when: abs(room.methane - room.second_methane) > 5 or abs(room.co - room.second_co) > 15
    delay: 5min
    suppress: alarm(room.methane_high) or alarm(room.co_high)
    task: checks
    text: The room's gas detectors disagree
    guidance: "Check the room with a portable detector, then test both pairs with test gas."

templates:
  boiler:
    blocks:
      boiler$n.outlet_check:
        {type: cross-check, task: checks, measured: boiler$n.outlet_temp, expected: boiler$n.limit_temp,
         tolerance: 2.5, delay: 30s}
      boiler$n.water_heat:
        type: expression
        task: checks
        value: water_heat * boiler$n.water_flow * (boiler$n.outlet_temp - house.inlets.out)
      boiler$n.heat_check:
        type: cross-check
        task: checks
        measured: boiler$n.water_heat.out
        expected: boiler_efficiency * gas_heat * boiler$n.gas_flow
        enable: boiler$n.modulating and network.flow > 10
        lag: 100s
        tolerance: 500 + 0.15 * gas_heat * boiler$n.gas_flow
        delay: 210s
      boiler$n.pressure_check:
        {type: cross-check, task: checks, measured: boiler$n.burner_pressure, expected: house.gas_pressure,
         enable: boiler$n.gas_valve, tolerance: 3, delay: 30s}
      boiler$n.gas_check:
        type: cross-check
        task: checks
        measured: boiler$n.gas_flow
        expected: >-
          boiler$n.gas_control / valve_per_gas * sqrt(max(boiler$n.burner_pressure, 0) / rated_gas_pressure)
          if boiler$n.gas_valve else 0
        tolerance: 0.015 + 0.08 * abs(boiler$n.gas_flow)
        delay: 1min
      boiler$n.air_check:
        type: cross-check
        task: checks
        measured: boiler$n.air_flow
        expected: air_per_root_pressure * sqrt(max(boiler$n.air_pressure, 0))
        tolerance: 0.2 + 0.05 * abs(boiler$n.air_flow)
        delay: 30s
      boiler$n.damper_check:
        type: cross-check
        task: checks
        measured: boiler$n.damper
        expected: damper_at_rest + damper_per_air * boiler$n.air_flow + damper_per_gas * boiler$n.gas_flow
        enable: boiler$n.modulating
        tolerance: 3 + 0.12 * boiler$n.damper
        delay: 3min

      boiler$n.water_in_doubt:
        type: expression
        task: checks
        value: >-
          boiler$n.outlet_temp.frozen or boiler$n.outlet_check.disagrees or boiler$n.heat_check.disagrees
          or alarm(boiler$n.flow_doubtful)
      boiler$n.gas_in_doubt:
        {type: expression, task: checks, value: boiler$n.gas_flow.frozen or boiler$n.gas_check.disagrees}
      boiler$n.air_in_doubt:
        {type: expression, task: checks, value: boiler$n.air_flow.frozen or boiler$n.air_check.disagrees}

    alarms:
      boiler$n.inlet_doubtful:
        {when: house.inlets.suspect == 'boiler$n', task: checks, priority: low,
         text: Boiler $n inlet thermometer is bad or disagrees with the others, guidance: Have it checked.}
      boiler$n.outlet_check.disagrees:
        {when: boiler$n.outlet_check.disagrees, suppress: boiler$n.outlet_temp.frozen, priority: high, task: checks,
         text: Boiler $n outlet and limit thermometers disagree,
         guidance: "The higher one stops the burner. Read the local gauge, and take the boiler out of service."}
      boiler$n.heat_check.disagrees:
        when: boiler$n.heat_check.disagrees
        suppress: >-
          boiler$n.outlet_temp.frozen or boiler$n.outlet_check.disagrees or boiler$n.gas_in_doubt.out
          or alarm(boiler$n.flue_hot)
        task: checks
        text: Boiler $n water flow meter disagrees with the gas burnt
        guidance: "Check the meter, and the flue temperature for fouling. The flow switch still protects the boiler."
      boiler$n.flow_doubtful:
        when: boiler$n.water_flow < 12 if boiler$n.flow_switch else boiler$n.water_flow > 28
        delay: 90s
        task: checks
        text: Boiler $n water flow meter disagrees with its flow switch
        guidance: Check both. Either one trips the burner.
      boiler$n.pressure_check.disagrees:
        when: boiler$n.pressure_check.disagrees
        delay: 12s
        suppress: alarm(house.gas_pressure_doubtful)
        task: checks
        text: Boiler $n burner pressure disagrees with the house's gas pressure
        guidance: Check both transmitters. Valve proving rests on the burner's.
      boiler$n.seat_switch_stuck:
        {when: boiler$n.gas_valve and boiler$n.gas_valve_shut, delay: 30s, task: checks,
         text: Boiler $n shut-off valve shows shut while it fires,
         guidance: Repair its switch. Valve proving rests on it.}
      boiler$n.gas_check.disagrees:
        when: boiler$n.gas_check.disagrees
        suppress: boiler$n.gas_flow.frozen or boiler$n.pressure_check.disagrees or boiler$n.protection.gas_passing
        priority: high
        task: checks
        text: Boiler $n gas meter disagrees with its control valve
        guidance: >-
          The flame may be short of air. Take the boiler out of service. If the house's meter agrees with the
          boilers', the fault is in the valve.
      boiler$n.air_check.disagrees:
        {when: boiler$n.air_check.disagrees, suppress: boiler$n.air_flow.frozen, priority: high, task: checks,
         text: Boiler $n air meter disagrees with its air pressure,
         guidance: "The flame may be short of air. Take the boiler out of service, and check both."}
      boiler$n.draught_doubtful:
        when: boiler$n.gas_valve and not boiler$n.draught_switch and boiler$n.draught > 15
        delay: 2s
        suppress: boiler$n.draught.frozen
        task: fast
        text: Boiler $n draught transmitter disagrees with its draught switch
        guidance: The switch trips the burner. Check both against a gauge before you reset it.
      boiler$n.damper_check.disagrees:
        when: boiler$n.damper_check.disagrees
        suppress: >-
          boiler$n.draught.frozen or boiler$n.air_in_doubt.out or alarm(boiler$n.flue_pressure_high)
          or alarm(boiler$n.draught_high)
        delay: 30s
        task: checks
        text: Boiler $n damper is not where its draught should need it
        guidance: "Check the draught transmitter against a gauge, then the damper and the flue."
