# The fire side of each boiler: firing rate, fuel, air and draught.

constants:
  rated_gas_pressure: 20      # kPa
  fan_per_air: 25.6           # % of fan speed for each m³/s of air
  valve_per_gas: 278          # % of the control valve for each m³/s of gas
  light_off_valve: 17.2       # % of the control valve, at the rated gas pressure
  light_off_excess_air: 1.3
  damper_at_rest: 1.3         # %
  damper_per_air: 25          # % for each m³/s of air
  damper_per_gas: 14          # % for each m³/s of gas

templates:
  boiler:
    tags:
      boiler$n.power.out: {description: Boiler $n firing rate wanted, unit: "%"}
      boiler$n.firing_rate: {description: Boiler $n firing rate, unit: "%"}
      boiler$n.air_ratio: {description: Boiler $n air for each m³ of gas}

    blocks:
      boiler$n.power:
        type: pid
        description: Boiler $n outlet temperature
        pv: boiler$n.outlet_temp
        sp: house.outlet_setpoint
        feedforward: >-
          min(water_heat * boiler$n.water_flow * (boiler$n.power_setpoint.out - boiler$n.inlet_temp)
          / output_per_percent, 110)
        track: not boiler$n.modulating
        track_value: low_fire
        after_tracking: afresh   # the ramp behind it takes the step
        gain: 1.3
        integral_time: 130s
        limits: [low_fire, 100]
      boiler$n.power_setpoint:
        type: expression
        value: >-
          house.outlet_setpoint if previous(boiler$n.power.mode) == 'cascade' else previous(boiler$n.power.setpoint)
      boiler$n.ramp:
        {type: rate-limit, task: fast, input: boiler$n.power.out, bypass: not boiler$n.gas_valve, rise: 0.5, fall: 0.8}
      boiler$n.rate:
        {type: expression, task: fast, value: boiler$n.ramp.out if boiler$n.gas_valve else 0, out: boiler$n.firing_rate}

      # Fuel and air. The curves are by firing rate.
      boiler$n.excess_air:
        {type: curve, input: boiler$n.ramp.out, points: [[20, 1.3], [35, 1.22], [50, 1.16], [88, 1.1]]}
      boiler$n.leakage:
        {type: curve, input: boiler$n.ramp.out, points: [[20, 0.28], [35, 0.21], [50, 0.18], [88, 0.15]]}
      boiler$n.oxygen_trim:
        type: pid
        description: Boiler $n O₂ trim
        pv: boiler$n.oxygen
        # O₂ is measured at the exit, after air has leaked in.
        sp: air_oxygen * (1 - dry_flue_share / (boiler$n.excess_air.out + boiler$n.leakage.out - flue_shrinkage))
        track: not (boiler$n.modulating and house.oxygen_trim) or boiler$n.burner.elapsed < 60
        track_value: 0 if house.oxygen_trim else house.air_margin
        gain: 2
        integral_time: 30s
        limits: [-5, 15]
        fallback: 6
      boiler$n.co_override:
        type: pid
        description: Boiler $n CO override
        pv: boiler$n.co
        sp: 200
        action: direct
        track: not boiler$n.gas_valve
        track_value: -5
        gain: 0.01
        integral_time: 40s
        limits: [-5, 20]
      boiler$n.air_trim: {type: select, choose: highest, inputs: [boiler$n.oxygen_trim.out, boiler$n.co_override.out]}
      boiler$n.ratio:
        type: expression
        value: >-
          air_per_gas * (boiler$n.excess_air.out * (1 + boiler$n.air_trim.out / 100) if boiler$n.gas_valve
          else light_off_excess_air)
        out: boiler$n.air_ratio
      # Cross-limiting: air follows the more of the gas wanted and measured, and gas no more than the measured air
      # can burn. The 2 % of slack keeps noise from ratcheting both.
      boiler$n.air_wanted:
        type: expression
        task: fast
        value: >-
          boiler$n.air_ratio * max(gas_per_percent * boiler$n.ramp.out, 0.98 * fallback(boiler$n.gas_flow, 0))
          if boiler$n.gas_valve else boiler$n.burner.air
      boiler$n.gas_wanted:
        type: expression
        task: fast
        value: "min(gas_per_percent * boiler$n.ramp.out, 1.02 * boiler$n.air_flow / boiler$n.air_ratio)"
      boiler$n.air_loop:
        type: pid
        description: Boiler $n air flow
        task: fast
        pv: boiler$n.air_flow
        sp: boiler$n.air_wanted.out
        feedforward: fan_per_air * boiler$n.air_wanted.out
        track: not boiler$n.gas_valve
        track_value: fan_per_air * boiler$n.burner.air
        out: boiler$n.fan_speed
        gain: 8
        integral_time: 6s
      boiler$n.gas_loop:
        type: pid
        description: Boiler $n gas flow
        task: fast
        pv: boiler$n.gas_flow
        sp: boiler$n.gas_wanted.out
        feedforward: valve_per_gas * boiler$n.gas_wanted.out
        track: not boiler$n.burner.needs_flame or boiler$n.state == 'flame proved'
        track_value: >-
          light_off_valve * sqrt(rated_gas_pressure / clamp(house.gas_pressure, least_gas_pressure, most_gas_pressure))
          if boiler$n.gas_valve or boiler$n.state == 'light-off' else 0
        out: boiler$n.gas_control
        gain: 60
        integral_time: 1.5s

      boiler$n.draught_loop:
        type: pid
        description: Boiler $n draught
        task: fast
        pv: boiler$n.draught
        sp: house.draught_setpoint
        feedforward: damper_at_rest + damper_per_air * boiler$n.air_flow + damper_per_gas * boiler$n.gas_flow
        track: >-
          boiler$n.burner.air == 0 or boiler$n.state == 'post-purge'
          or (not boiler$n.gas_valve and boiler$n.burner.elapsed < 15)
        track_value: >-
          damper_at_rest + damper_per_air * fallback(boiler$n.air_flow, boiler$n.burner.air)
          + damper_per_gas * fallback(boiler$n.gas_flow, 0)
        out: boiler$n.damper
        gain: 0.04
        integral_time: 2s
