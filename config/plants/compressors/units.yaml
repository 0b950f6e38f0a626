# Each unit: its trips, its speed and recycle, its limits, and what is learnt of its wear.

templates:
  unit:
    tags:
      unit$n.enable: {description: Unit $n in service, initial: true, write: operator}
      unit$n.flow: {description: "Unit $n flow, recycle included", unit: kg/s, range: [-5, 450]}
      unit$n.speed: {description: "Unit $n speed, 1 when rated", range: [-0.1, 1.8]}
      unit$n.power: {description: Unit $n shaft power, unit: MW, range: [-0.5, 60]}
      unit$n.fuel: {description: Unit $n fuel, unit: kg/h, range: [-50, 20000]}
      unit$n.on_line: {description: Unit $n is on line}
      unit$n.healthy: {description: Unit $n's turbine has no fault}
      unit$n.run: {description: Unit $n is called, initial: false, safe: false}
      unit$n.speed_demand: {description: Unit $n speed wanted, safe: 1}   # clear of surge while it runs down
      unit$n.recycle: {description: Unit $n recycle valve, unit: "%", safe: 100}
      unit$n.heartbeat: {description: For unit $n's watchdog relay, heartbeat: true}
      unit$n.coefficient: {description: Unit $n flow coefficient φ}
      unit$n.health: {description: Unit $n compressor health X}
      unit$n.fuel_health: {description: Unit $n turbine health Y}

    blocks:
      # The flow meter needs a moment after the check valve opens. At rest, φ is taken as 1.
      unit$n.loaded: {type: on-delay, input: unit$n.on_line, delay: 3s}
      unit$n.phi:
        type: expression
        value: unit$n.flow / station.rated_flow.out / unit$n.speed if unit$n.loaded.out else 1
        out: unit$n.coefficient
      unit$n.trips:
        type: cause-and-effect
        running: previous(unit$n.run)
        reset: station.reset
        causes:
          surge: {when: unit$n.coefficient < surge_line}
          overspeed: {when: unit$n.speed > overspeed}
          # The speed shows a surge that the flow meter misses, and the power an overspeed that the pick-up misses.
          too slow for its head:
            when: >-
              unit$n.loaded.out
              and (shut_head - head_droop * surge_line ** 2) * unit$n.speed ** 2 < station.head_now.out
          overload: {when: "fallback(unit$n.power, 0) > trip_power", delay: 10s}
          flow meter: {when: not good(unit$n.flow)}
          off its map: {when: unit$n.map_check.disagrees}
          governor: {when: unit$n.speed_check.disagrees}
      unit$n.available:
        type: expression
        value: >-
          unit$n.enable and unit$n.healthy and not (unit$n.trips.tripped or station.trips.tripped)
          and (previous(unit$n.run) or unit$n.trips.permitted and station.trips.permitted)
      unit$n.call:
        type: expression
        value: unit$n.available.out and (station.strategy == 'equal' or split.unit$n.run)
        out: unit$n.run

      # Equal flows are equal speeds. The anti-surge line overrides either strategy.
      unit$n.wanted:
        type: expression
        value: >-
          max(station.least_flow, min(unit$n.most.out,
          station.flow_wanted / max(station.units, 1) if station.strategy == 'equal' else split.unit$n.share))
      unit$n.anti_surge:
        type: pid
        description: Unit $n anti-surge override
        pv: unit$n.coefficient
        sp: override_line
        gain: 0.4
        integral_time: 10s
        limits: [0, 0.1]
        initial: 0
        fallback: 0
      unit$n.governor:
        type: expression
        value: >-
          min(most_speed, unit$n.anti_surge.out
          + sqrt((station.head.out + head_droop * (unit$n.wanted.out / station.rated_flow.out) ** 2) / shut_head))
        out: unit$n.speed_demand
      unit$n.recycling:
        type: expression
        value: >-
          min(100 * station.surplus.out / max(station.units, 1) / recycle_flow, 100)
          if unit$n.run and unit$n.on_line else 100
        out: unit$n.recycle

      unit$n.speed_check:
        {type: cross-check, measured: unit$n.speed, expected: unit$n.speed_demand, tolerance: 0.015, lag: 11s,
         enable: unit$n.loaded.out, delay: 20s}
      unit$n.map_check:
        type: cross-check
        measured: unit$n.flow
        expected: >-
          station.rated_flow.out * sqrt(max(shut_head * unit$n.speed ** 2 - station.head_now.out, 0) / head_droop)
        tolerance: 15
        enable: unit$n.loaded.out
        delay: 1min
      # Any flow or power that is seen shows a unit at work, whatever its switch says.
      unit$n.call_check:
        {type: command-check, task: slow, called: unit$n.run, effect: unit$n.flow > 30 or unit$n.power > 1,
         enable: unit$n.healthy, on_time: 11min, off_time: 20s}
      unit$n.net:
        {type: expression, task: slow, value: "max(unit$n.flow - recycle_flow * unit$n.recycle / 100, 0)"}

      # Wear, from measured power and fuel. What was last learnt stands while the unit rests or its φ is extreme.
      unit$n.learning:
        {type: expression, task: slow, value: "fallback(unit$n.loaded.out and 0.7 < unit$n.coefficient < 1.3, false)"}
      unit$n.compressor:
        type: lag
        task: slow
        input: >-
          fallback(clamp(unit$n.flow * station.head.out / kilo / unit$n.power
          / (best_efficiency - efficiency_droop * (unit$n.coefficient - 1) ** 2), 0.5, 1.05), unit$n.health)
          if unit$n.learning.out else unit$n.health
        time_constant: 1min
        initial: $x
        out: unit$n.health
      unit$n.turbine:
        type: lag
        task: slow
        input: >-
          fallback(clamp((idling_fuel + fuel_per_power * unit$n.power) / unit$n.fuel, 0.4, 1.05), unit$n.fuel_health)
          if unit$n.learning.out else unit$n.fuel_health
        time_constant: 1min
        initial: $y
        out: unit$n.fuel_health

      # The flow at which it takes its full power depends on the efficiency at that flow, so the lag seeks it.
      unit$n.phi_at_most:
        type: expression
        task: slow
        value: >-
          1 / sqrt((station.head.out * (station.rated_flow.out / unit$n.most.out) ** 2 + head_droop) / shut_head)
      unit$n.most:
        type: lag
        task: slow
        input: >-
          fallback(clamp(most_power * kilo * min(unit$n.health, 1) / station.head.out
          * (best_efficiency - efficiency_droop * (unit$n.phi_at_most.out - 1) ** 2),
          station.least_flow, max(station.ceiling.out, station.least_flow)), rated_flow)
        time_constant: 10s
        initial: rated_flow
      unit$n.able: {type: expression, task: slow, value: "unit$n.most.out if fallback(unit$n.on_line, false) else 0"}
