# What the operator is told, and what to do about it.

constants:
  low_air_pressure: 27            # kPa for each (m³/s)² of gas, at an α of about 1
  low_gas_per_percent: 0.0025     # m³/s for each % of firing rate: a fifth too little
  enough_gas_per_percent: 0.0028  # a tenth too little

alarms:
  room.methane_high:
    when: room.methane >= 10 or room.second_methane >= 10
    clear: room.methane < 8 and room.second_methane < 8
    priority: critical
    task: fast
    text: Methane in the boiler room
    guidance: "The gas shuts off at 20 %. Ventilate, make no sparks, and leave until the leak is found."
  room.co_high:
    {when: room.co >= 20 or room.second_co >= 20, clear: room.co < 15 and room.second_co < 15, priority: critical,
     task: fast, text: Carbon monoxide in the boiler room,
     guidance: "The gas shuts off at 50 ppm. Ventilate, leave the room, and check the flues and the draught."}
  house.gas_pressure_low:
    {when: house.gas_pressure < 15, clear: house.gas_pressure > 16, delay: 2s, priority: high,
     text: Gas pressure is low, guidance: The burners trip at 12 kPa. Check the regulator and its filter.}
  house.gas_pressure_high:
    {when: house.gas_pressure > 25, clear: house.gas_pressure < 24, delay: 2s, priority: high,
     text: Gas pressure is high, guidance: The burners trip at 28 kPa. Check the regulator.}
  house.voltage_low:
    {when: house.voltage < 360, clear: house.voltage > 370, delay: 2s, priority: high, text: Supply voltage is low,
     guidance: The burners trip at 320 V. Check the incoming supply.}
  house.short_of_boilers:
    {when: house.staging.short, delay: 10s, suppress: house.stopped, priority: high,
     text: Too few boilers are available for the load,
     guidance: "See what each stopped boiler is waiting for, put it right, and reset."}
  house.trip:
    when: house.stopped
    suppress: boiler1.protection.gas_passing or boiler2.protection.gas_passing or boiler3.protection.gas_passing
    priority: high
    task: fast
    text: "The boilers have tripped, and none can fire"
    guidance: "Read their first-out causes, put them right, then reset the house."
  house.frost:
    when: outdoor.last_known.out < 3 and house.firing == 0
    delay: 10min
    priority: high
    text: "It is freezing, and no boiler fires"
    guidance: "Switch the house on, or bring a boiler back. Keep the network pump running meanwhile."
  house.inlet_cold:
    when: house.inlet_temp < 58
    clear: house.inlet_temp > 60
    delay: 15min
    suppress: house.firing == 0
    priority: low
    text: Boiler inlet is too cold
    guidance: Flue gas may condense on the tubes. Check the recirculation pump and valve.
  network.flow_unknown:
    {when: not good(network.flow), delay: 10s, suppress: not (good(network.orifice) and good(network.return_temp)),
     text: The network's flow cannot be worked out, guidance: The orifice reads backwards. Check its impulse lines.}
  network.supply_off_setpoint:
    when: abs(network.supply_temp - network.supply_setpoint) > 5
    clear: abs(network.supply_temp - network.supply_setpoint) < 3
    delay: 10min
    suppress: not house.enable or house.stopped
    text: Supply temperature is off its setpoint
    guidance: "Check that enough boilers fire, and that no loop is in manual."
  network.differential_low:
    when: network.differential < 0.7 * network.differential_setpoint
    clear: network.differential > 0.8 * network.differential_setpoint
    delay: 2min
    suppress: network.pumps.all_failed or house.voltage < least_voltage or alarm(network.mains_check.disagrees)
    priority: high
    text: Differential pressure is low
    guidance: "Consumers are starved. Check the network pump, and that network.pressure_loop is not in manual."
  network.differential_high:
    when: network.differential > 1.4 * network.differential_setpoint
    clear: network.differential < 1.3 * network.differential_setpoint
    delay: 2min
    suppress: alarm(network.mains_check.disagrees)
    text: Differential pressure is high
    guidance: "Check the network pump's drive, and that network.pressure_loop is not in manual."
  network.supply_pressure_low:
    {when: network.supply_pressure < 240, clear: network.supply_pressure > 260, delay: 4s, priority: high,
     text: Water pressure is low, guidance: The burners trip at 200 kPa. Check the pumps and look for a burst.}
  network.supply_pressure_high:
    {when: network.supply_pressure > 1000, clear: network.supply_pressure < 970, delay: 2s, priority: high,
     text: Water pressure is high, guidance: The burners trip at 1100 kPa. Look for a shut valve in the network.}
  network.return_pressure_low:
    when: network.return_pressure < 200 or network.vessel_pressure < 200
    clear: network.return_pressure > 220 and network.vessel_pressure > 220
    delay: 10s
    priority: high
    text: Return pressure is low
    guidance: "Check the make-up pumps. If their flow is high, look for a leak."
  network.return_pressure_high:
    when: network.return_pressure > 500 or network.vessel_pressure > 500
    clear: network.return_pressure < 480 and network.vessel_pressure < 480
    delay: 10s
    priority: high
    text: Return pressure is high
    guidance: The relief valve lifts at 550 kPa. Check that makeup.pressure_loop is not in manual.
  network.leak:
    {when: leak.detected, priority: high, task: slow, text: The network is losing water,
     guidance: "See leak.flow. Check the relief valve and the drains in the house, then have the mains searched."}

templates:
  pumps:
    alarms:
      $set.pump_failed:
        {when: $set.pumps.any_failed, text: $title pump has failed,
         guidance: "The standby has been called. Repair the pump, then reset the house."}
      $set.pumps_lost:
        {when: $set.pumps.all_failed, priority: high, text: Both $set pumps have failed,
         guidance: "Repair either pump, then reset the house."}

  boiler:
    alarms:
      boiler$n.trip:
        when: boiler$n.tripped
        suppress: house.stopped or boiler$n.protection.valve_unproved
        priority: high
        task: fast
        text: Boiler $n has tripped
        guidance: "Read its first-out cause, put it right, then reset. The standby boiler is called meanwhile."
      boiler$n.gas_passing:
        when: boiler$n.protection.gas_passing
        priority: critical
        task: fast
        text: "Gas passes boiler $n's shut-off valve, so the main gas valve has been shut"
        guidance: "Shut this boiler's hand valve, make no sparks, and ventilate its furnace. Then repair, and reset."
      boiler$n.valve_unproved:
        when: boiler$n.protection.valve_unproved
        suppress: boiler$n.protection.gas_passing
        priority: critical
        task: fast
        text: "Boiler $n's shut-off valve is not proved tight, so the boiler has tripped"
        guidance: "Shut its hand valve. Test the valve, its seat switch and the burner pressure transmitter."
      boiler$n.not_permitted:
        when: not boiler$n.available
        delay: 30s
        suppress: boiler$n.tripped or not boiler$n.enable or house.stopped
        priority: low
        text: Boiler $n could not start
        guidance: See boiler$n.protection.waiting_for. It starts by itself once that is healthy.
      boiler$n.outlet_hot:
        when: boiler$n.outlet_temp > 117 or boiler$n.limit_temp > 117
        clear: boiler$n.outlet_temp < 114 and boiler$n.limit_temp < 114
        priority: high
        text: Boiler $n water is too hot
        guidance: >-
          The burner stops at 119 °C and trips at 125 °C. Check its water flow and that its loops are not in manual.
      boiler$n.water_flow_low:
        when: boiler$n.water_flow < 26
        clear: boiler$n.water_flow > 28
        delay: 4s
        suppress: not boiler$n.gas_valve
        priority: high
        text: Boiler $n water flow is low
        guidance: It trips at 22 kg/s. Check the network pump and the recirculation.
      boiler$n.air_pressure_low:
        when: "boiler$n.air_pressure < max(0.14, low_air_pressure * boiler$n.gas_flow ** 2)"
        off_delay: 10s
        delay: 2s
        suppress: not boiler$n.gas_valve or boiler$n.air_in_doubt.out
        priority: high
        text: Boiler $n air pressure is low
        guidance: It will trip if this worsens. Check the fan and its intake.
      boiler$n.flue_pressure_high:
        when: boiler$n.draught < 10
        clear: boiler$n.draught > 13
        delay: 1s
        off_delay: 10s
        suppress: not boiler$n.gas_valve or boiler$n.air_in_doubt.out or alarm(boiler$n.damper_check.disagrees)
        priority: high
        task: fast
        text: Boiler $n is losing its draught
        guidance: It trips at 0 Pa. Check the damper and the flue.
      boiler$n.draught_high:
        {when: boiler$n.draught > 50, clear: boiler$n.draught < 45, delay: 10s, suppress: not boiler$n.gas_valve,
         text: Boiler $n draught is high, guidance: At 150 Pa the flame lifts. Check the damper.}
      boiler$n.gas_flow_low:
        when: boiler$n.gas_flow < low_gas_per_percent * boiler$n.ramp.out
        clear: boiler$n.gas_flow > enough_gas_per_percent * boiler$n.ramp.out
        delay: 30s
        suppress: not boiler$n.modulating or boiler$n.gas_in_doubt.out or boiler$n.air_in_doubt.out
        text: Boiler $n gas flow is low
        guidance: "Check the gas pressure, the control valve and the air flow that limits it."
      boiler$n.oxygen_high:
        when: boiler$n.oxygen > boiler$n.oxygen_trim.setpoint + 2
        clear: boiler$n.oxygen < boiler$n.oxygen_trim.setpoint + 1.5
        delay: 5min
        suppress: not boiler$n.modulating or boiler$n.gas_in_doubt.out or boiler$n.air_in_doubt.out
        priority: low
        text: Boiler $n O₂ is high
        guidance: "Gas is being wasted. Look for air leaks, and check the air meter and the O₂ probe."
      boiler$n.co_high:
        when: boiler$n.co > 400
        clear: boiler$n.co < 250
        delay: 30s
        suppress: not boiler$n.gas_valve or boiler$n.gas_in_doubt.out or boiler$n.air_in_doubt.out
        priority: high
        text: Boiler $n is making CO
        guidance: "It trips if CO stays over 1000 ppm. Check the fan, the air and gas meters, and the O₂ probe."
      boiler$n.co_check.disagrees:
        {when: boiler$n.co_check.disagrees, suppress: boiler$n.tripped, delay: 10s, priority: high,
         text: Boiler $n has made too much CO for a minute, guidance: It should have tripped. Stop it.}
      boiler$n.flue_hot:
        when: boiler$n.flue_temp > 260
        clear: boiler$n.flue_temp < 240
        delay: 1min
        text: Boiler $n flue gas is too hot
        guidance: "Its tubes are fouled or scaled, and gas is being wasted. Take it out of service."
      utiliser$n.water_hot:
        when: utiliser$n.water_temp > 95
        clear: utiliser$n.water_temp < 90
        delay: 10s
        text: Utiliser $n is near boiling
        guidance: Check that its gas bypass has opened and that make-up water flows.
      utiliser$n.fouled:
        {when: utiliser$n.fouling > 20, clear: utiliser$n.fouling < 15, delay: 1h, priority: low,
         text: Utiliser $n is fouled, guidance: Plan to clean its plates.}
