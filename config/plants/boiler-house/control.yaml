# The water side: supply temperature, boiler inlet, pumps, staging, and heat recovery.

constants:
  lowest_outlet: 80         # °C; below it the inlet could not be held, so the bypass mixes the supply down
  heater_per_makeup: 17     # % of the stage I valve for each kg/s of make-up
  makeup_rest_speed: 47     # % at which the make-up pump just holds the return pressure
  makeup_per_flow: 0.2      # % more for each kg/s in the network
  dew_point_margin: 20      # K

tags:
  network.supply_setpoint: {description: Supply temperature wanted, unit: degC}
  network.flow: {description: Network flow, unit: kg/s}
  network.heat_demand: {description: Heat that the network asks for, unit: kW}
  house.outlet_setpoint: {description: Boiler outlet wanted, unit: degC}
  house.firing: {description: Boilers released to modulate}
  house.lit_flow: {description: Water through those boilers, unit: kg/s}
  house.water_flow: {description: Water through all boilers, unit: kg/s}

blocks:
  # Header master: supply temperature on the outdoor curve, by cascade to the boilers' outlets.
  outdoor.filter: {type: lag, input: outdoor.temp, time_constant: 5min}
  outdoor.last_known:
    type: expression
    value: "fallback(outdoor.filter.out, fallback(previous(outdoor.last_known.out), design_outdoor_temp))"
  network.curve:
    {type: curve, input: outdoor.last_known.out, points: [[design_outdoor_temp, 100], [-0.2, 90], [18, 70]]}
  network.setpoint_shift:
    {type: expression, value: network.curve.out + network.supply_offset, out: network.supply_setpoint}
  network.meter:
    type: orifice
    differential: network.orifice
    temperature: network.return_temp
    pipe: 270
    bore: 165
    out: network.flow
  network.demand:
    type: expression
    value: water_heat * network.flow * (network.supply_setpoint - network.return_temp)
    out: network.heat_demand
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
        network.heat_demand / water_heat * (1 / max(house.lit_flow, 1) - 1 / max(house.water_flow, 1)), 0), 0, 20)
    # The integral waits while the lit boilers are more than 2 K behind.
    feedback: "clamp(previous(house.outlet_setpoint), house.lit_outlet.out - 2, house.lit_outlet.out + 2)"
    track: house.firing == 0
    track_value: network.supply_setpoint
    after_tracking: afresh
    gain: 0.3
    integral_time: 100s
    setpoint_weight: 0.5
    limits: [lowest_outlet, 112]

  # Supply trim. Until the master is at its lower limit, it aims 1 K high and stands by, so that the two do not fight.
  supply.trim:
    type: pid
    description: Supply trim
    pv: network.supply_temp
    sp: "network.supply_setpoint + clamp(house.outlet_setpoint - lowest_outlet, 0, 1)"
    track: >-
      previous(bypass.valve) == 0 and fallback(network.supply_temp < network.supply_setpoint + 0.5, false) and
      house.outlet_setpoint > lowest_outlet + 1
    track_value: 0
    out: bypass.valve
    action: direct
    gain: 2
    integral_time: 40s
    limits: [0, 70]
    fallback: 0

  # Boiler inlet: whichever needs more recirculation, temperature or flow.
  inlet.temperature:
    type: pid
    description: Boiler inlet temperature
    pv: house.inlet_temp
    sp: house.inlet_setpoint
    track: house.firing == 0
    track_value: 0
    after_tracking: afresh
    gain: 2.5
    integral_time: 30s
    fallback: 50
  inlet.flow:
    type: pid
    description: Boiler minimum flow
    pv: "max(boiler1.water_flow, boiler2.water_flow, boiler3.water_flow)"
    sp: 34
    gain: 0.8
    integral_time: 6s
    fallback: 50
  inlet.select:
    {type: select, choose: highest, inputs: [inlet.temperature.out, inlet.flow.out], out: recirculation.valve}

  heater.loop:
    type: pid
    description: Stage I heater
    pv: heater.temp
    sp: 20
    setpoint_limits: [10, 35]
    out: heater.valve
    feedforward: heater_per_makeup * makeup.flow
    gain: 1
    integral_time: 40s
    fallback: 0

  # What the utilisers are asked for; each may open its own bypass further.
  utiliser.loop:
    type: pid
    description: Make-up temperature
    pv: makeup.temp
    sp: network.return_temp
    action: direct
    gain: 2
    integral_time: 120s
    fallback: 100

  network.pressure_loop:
    type: pid
    description: Network differential pressure
    task: fast
    pv: network.differential
    sp: network.differential_setpoint
    out: network.pump_speed
    gain: 0.05
    integral_time: 5s
    limits: [30, 100]
    initial: 75
  makeup.pressure_loop:
    type: pid
    description: Return pressure
    pv: network.return_pressure
    sp: network.return_pressure_setpoint
    out: makeup.pump_speed
    feedforward: "makeup_rest_speed + makeup_per_flow * fallback(network.flow, 60)"
    gain: 0.6
    integral_time: 300s
    limits: [30, 100]

  house.staging:
    type: staging
    enable: house.enable
    load: network.heat_demand
    shortfall: network.supply_setpoint - network.supply_temp
    delivered: output_per_percent * (boiler1.firing_rate + boiler2.firing_rate + boiler3.firing_rate)
    capacity: boiler_output
    available: {boiler1: boiler1.available, boiler2: boiler2.available, boiler3: boiler3.available}
    running: {boiler1: boiler1.modulating, boiler2: boiler2.modulating, boiler3: boiler3.modulating}
    run: {boiler1: boiler1.called, boiler2: boiler2.called, boiler3: boiler3.called}

templates:
  pumps:
    blocks:
      $set.pumps:
        type: duty-standby
        task: fast
        enable: "fallback(house.voltage > least_voltage, true)"   # a power cut is not the pump's fault
        reset: house.reset
        running: {pump1: $set.pump1.running, pump2: $set.pump2.running}
        run: {pump1: $set.pump1.run, pump2: $set.pump2.run}

  boiler:
    tags:
      boiler$n.called: {description: Boiler $n is called}
      boiler$n.exit_excess_air: {description: "Boiler $n α at the exit, from O₂"}

    blocks:
      # With no boiler in use, all stand open, so that the network still circulates.
      boiler$n.isolation:
        type: expression
        value: >-
          100 if boiler$n.burner.water or boiler$n.called
          or not (boiler1.burner.water or boiler2.burner.water or boiler3.burner.water) else 0
        out: boiler$n.water_valve

      # Utiliser: whichever needs more gas bypassed, the make-up temperature, the stack or the water.
      boiler$n.exit_air:
        type: expression
        value: "flue_shrinkage + dry_flue_share * air_oxygen / max(air_oxygen - boiler$n.oxygen, 2)"
        out: boiler$n.exit_excess_air
      boiler$n.flue_gas:
        type: flue-gas
        excess_air: boiler$n.exit_excess_air
        fuel_heat: "gas_heat * boiler$n.gas_flow if boiler$n.gas_valve else 0"
        temperature: boiler$n.flue_temp
        cooled_to: 45
      utiliser$n.stack_loop:
        type: pid
        description: Stack $n above its dew point
        pv: utiliser$n.stack_temp
        sp: boiler$n.flue_gas.dew_point + dew_point_margin
        track: not (boiler$n.modulating and utiliser.enable)
        track_value: 100
        gain: 1
        integral_time: 30s
        fallback: 100
      utiliser$n.boiling_loop:
        type: pid
        description: Utiliser $n below boiling
        pv: utiliser$n.water_temp
        sp: 80
        action: direct
        track: makeup.flow < 0.2
        track_value: 100
        gain: 6
        integral_time: 120s
        fallback: 100
      utiliser$n.select:
        type: select
        choose: highest
        inputs: [utiliser.loop.out, utiliser$n.stack_loop.out, utiliser$n.boiling_loop.out]
        out: utiliser$n.bypass
      utiliser$n.run_on:
        {type: off-delay, input: boiler$n.gas_valve and utiliser.enable, delay: 2min, out: utiliser$n.water_valve}
