# What stops a burner, and the sequence that starts one.

constants:
  methane_trip: 20           # % of the lower flammable limit
  co_trip: 50                # ppm
  least_voltage: 320         # V
  least_gas_pressure: 12     # kPa
  most_gas_pressure: 28      # kPa
  outlet_stop: 119           # °C; a controlled stop, short of the trip
  outlet_trip: 125           # °C
  least_water_pressure: 200  # kPa
  most_water_pressure: 1100  # kPa
  least_water_flow: 22       # kg/s
  proved_water_flow: 26      # kg/s
  least_air_pressure: 0.1    # kPa
  rich_air_pressure: 18      # kPa for each (m³/s)² of gas, at an α of about 0.8
  purge_air_pressure: 2      # kPa
  passing_pressure: 2        # kPa behind a shut-off valve that should be shut
  passing_gas: 0.015         # m³/s through one
  no_flame_oxygen: 13        # %; the leanest flame leaves about 10
  co_limit: 1000             # ppm in the flue, at an α of about 1.03
  purge_time: 45s
  longest_proving: 150s

tags:
  house.stopped: {description: A trip has left no boiler that can fire}

blocks:
  # The main valve is open only while all three protections can vouch for the room's air and for their own valves.
  house.main_gas:
    type: expression
    task: fast
    value: >-
      good(room.methane) and good(room.co) and good(room.second_methane) and good(room.second_co)
      and not (boiler1.protection.shut_main_gas or boiler2.protection.shut_main_gas or boiler3.protection.shut_main_gas)
    out: house.main_gas_valve
  house.stop:
    type: expression
    task: fast
    value: >-
      not (boiler1.available or boiler2.available or boiler3.available)
      and (boiler1.tripped or boiler2.tripped or boiler3.tripped)
    out: house.stopped

templates:
  boiler:
    tags:
      boiler$n.state: {description: Boiler $n burner}
      boiler$n.tripped: {description: Boiler $n is tripped}
      boiler$n.first_out: {description: What tripped boiler $n}
      boiler$n.available: {description: Boiler $n may be called}
      boiler$n.modulating: {description: Boiler $n is released to modulate}

    blocks:
      # Time with high CO counts up, and time without counts down, so that a swinging flame is stopped too.
      boiler$n.co_check:
        {type: cross-check, measured: boiler$n.co, expected: 0, tolerance: co_limit, direction: high, delay: 1min,
         enable: previous(boiler$n.gas_valve)}

      boiler$n.protection:
        type: cause-and-effect
        description: Boiler $n protection
        task: fast
        running: previous(boiler$n.burner.started)
        reset: boiler$n.reset or house.reset
        tripped: boiler$n.tripped
        first_out: boiler$n.first_out
        effects: [shut_main_gas, gas_passing, valve_unproved]
        causes:
          room methane:
            {when: room.methane >= methane_trip or room.second_methane >= methane_trip, during: true,
             effects: [shut_main_gas]}
          room CO: {when: room.co >= co_trip or room.second_co >= co_trip, during: true, effects: [shut_main_gas]}
          state lost:          {when: system.memory_lost, during: true}
          scan stalled:        {when: system.interrupted}
          # A lost device is a bad input at once. This is for one that answers, but will not take an output.
          outputs failed:      {when: system.device.boiler$n.failed or system.device.house.failed, delay: 1s}
          voltage lost:        {when: house.voltage < least_voltage}
          gas pressure low:    {when: house.gas_pressure < least_gas_pressure}
          gas pressure high:
            when: >-
              house.gas_pressure > most_gas_pressure or fallback(boiler$n.burner_pressure > most_gas_pressure, false)
          water too hot:       {when: boiler$n.outlet_temp > outlet_trip or boiler$n.limit_temp > outlet_trip}
          water pressure low:  {when: network.supply_pressure < least_water_pressure, delay: 1s}
          water pressure high: {when: network.supply_pressure > most_water_pressure}
          water flow low:
            {when: boiler$n.water_flow < least_water_flow or not boiler$n.flow_switch,
             during: previous(boiler$n.burner.needs_flow), delay: 2s, permissive: false}
          air pressure low:
            {when: "boiler$n.air_pressure < max(least_air_pressure, rich_air_pressure * boiler$n.gas_flow ** 2)",
             during: previous(boiler$n.gas_valve), permissive: false}
          draught lost:
            {when: boiler$n.draught < 0 or not boiler$n.draught_switch, during: previous(boiler$n.gas_valve),
             delay: 3s, permissive: false}
          flame lost:
            {when: not boiler$n.flame, during: previous(boiler$n.burner.needs_flame), permissive: false}
          ignition failed:
            {when: not boiler$n.flame, during: previous(boiler$n.igniter), delay: 4s, permissive: false}
          false flame:
            {when: boiler$n.flame and not previous(boiler$n.gas_valve), during: true, delay: 2s}
          flow not proved:
            {when: "previous(boiler$n.state) == 'proving flow' and previous(boiler$n.burner.elapsed) > longest_proving"}
          air not proved:
            {when: "previous(boiler$n.state) in ('purge', 'light-off') and previous(boiler$n.burner.elapsed) >
               longest_proving"}
          # Valve proving. Two of three instruments must agree before the whole house loses its gas; one locks out
          # this burner. The control valve is shut at rest and in the purge, so the least leak builds up a pressure.
          gas passing:
            when: >-
              not previous(boiler$n.gas_valve) and 2 <= count(
                fallback(not boiler$n.gas_valve_shut, false),
                fallback(boiler$n.burner_pressure > passing_pressure, false),
                fallback(boiler$n.gas_flow > passing_gas, false))
            during: true
            delay: 3s
            effects: [shut_main_gas, gas_passing]
          valve not proved:
            when: >-
              not previous(boiler$n.gas_valve)
              and (not boiler$n.gas_valve_shut or boiler$n.burner_pressure > passing_pressure)
            during: true
            delay: 5s
            effects: [valve_unproved]
          # The analysers back up the flame detector and the air meter. Losing one stops nothing.
          no flame by oxygen:
            when: >-
              previous(boiler$n.state) in ('modulating', 'ramping down')
              and fallback(boiler$n.oxygen > no_flame_oxygen, false)
            delay: 2s
          short of air: {when: boiler$n.co_check.disagrees, permissive: false}

      # A burner in operation is judged by its trips alone; one at rest also by what bars a start.
      boiler$n.availability:
        type: expression
        task: fast
        value: >-
          boiler$n.enable and house.main_gas_valve and not boiler$n.tripped
          and (boiler$n.protection.permitted or previous(boiler$n.burner.started)
          or boiler$n.protection.waiting_for in ('false flame', 'gas passing', 'valve not proved'))
        out: boiler$n.available
      boiler$n.hot:
        {type: compare, input: "max(boiler$n.outlet_temp, boiler$n.limit_temp)", above: outlet_stop, hysteresis: 15}

      boiler$n.burner:
        type: sequence
        description: Boiler $n burner
        task: fast
        state: boiler$n.state
        out: {gas: boiler$n.gas_valve, igniter: boiler$n.igniter, modulating: boiler$n.modulating}
        # `air` is the least air flow, in m³/s.
        defaults:
          {started: true, water: true, air: 0.72, gas: false, igniter: false, modulating: false, needs_flow: true,
           needs_flame: false}
        interrupts:
          - to: post-purge
            when: boiler$n.tripped or not house.main_gas_valve
            from: [proving flow, purge, light-off, ignition, flame proved, low fire, modulating, ramping down]
          - to: post-purge
            when: not boiler$n.called
            from: [proving flow, purge, light-off, ignition, flame proved, low fire]
          - {to: purge, when: boiler$n.air_pressure < least_air_pressure, from: [light-off]}
        steps:
          "off":
            set: {started: false, water: false, air: 0, needs_flow: false}
            next:
              - {to: locked out, when: boiler$n.tripped}
              - to: proving flow
                when: >-
                  boiler$n.called and boiler$n.protection.permitted and house.main_gas_valve and not boiler$n.hot.out
          proving flow:
            set: {air: 0, needs_flow: false}
            next: [{to: purge, when: boiler$n.water_flow > proved_water_flow and boiler$n.flow_switch, for: 3s}]
          purge:
            set: {air: 2.7}
            next: [{to: light-off, when: boiler$n.air_pressure > purge_air_pressure, for: purge_time}]
          light-off:
            next:
              - to: ignition
                when: >-
                  0.68 < boiler$n.air_flow < 0.8 and 15 < boiler$n.draught < 40
                  and boiler$n.draught_switch and boiler$n.water_flow > proved_water_flow and not boiler$n.flame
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
            next:
              [{to: post-purge, when: previous(boiler$n.ramp.out) < 21 or boiler$n.hot.out},
               {to: post-purge, after: 4min}]
          post-purge:
            set: {started: false, air: 1.5, needs_flow: false}
            next: [{to: "off", after: 30s}]
          locked out:
            set: {started: false, water: false, air: 0, needs_flow: false}
            next: [{to: "off", when: not boiler$n.tripped}]
