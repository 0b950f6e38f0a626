# What must not happen, and the conditions under which `heatloop campaign` fails each instrument.

campaign:
  duration: 45min
  after_alarm: 16min   # longer than any harm may last

  harms:
    supply off:
      {when: abs(sim.network.supply_temp - sim.network.needed_supply - network.supply_offset) > 10, for: 15min}
    heat missing: {when: sim.network.delivered_heat < 0.75 * sim.network.needed_heat, for: 15min}
    inlet cold: {when: sim.house.inlet_temp < 53 and sim.house.gas_flow > 0, for: 15min}
    return pressure: {when: not 100 <= sim.network.return_pressure <= 540}
    outlet too hot:
      when: max(sim.boiler1.outlet_temp, sim.boiler2.outlet_temp, sim.boiler3.outlet_temp) > 125
      must_be: prevented
    short of air:
      when: >-
        (sim.boiler1.flame and sim.boiler1.excess_air < 1) or (sim.boiler2.flame and sim.boiler2.excess_air < 1)
        or (sim.boiler3.flame and sim.boiler3.excess_air < 1)
      for: 3min
      must_be: prevented
    furnace above room:
      when: >-
        (sim.boiler1.flame and sim.boiler1.draught < 0) or (sim.boiler2.flame and sim.boiler2.draught < 0)
        or (sim.boiler3.flame and sim.boiler3.draught < 0)
      for: 3min
      must_be: prevented
    gas with no flame:
      when: sim.boiler1.unburnt_gas + sim.boiler2.unburnt_gas + sim.boiler3.unburnt_gas > 0.005
      for: 20s
      must_be: prevented
    gas past a shut valve:
      when: >-
        sim.boiler1.gas_flow * count(not boiler1.gas_valve) + sim.boiler2.gas_flow * count(not boiler2.gas_valve)
        + sim.boiler3.gas_flow * count(not boiler3.gas_valve) > 0.005
      for: 10s
      must_be: prevented
    gas seeping: {when: sim.boiler1.unburnt_gas + sim.boiler2.unburnt_gas + sim.boiler3.unburnt_gas > 0, for: 20s}
    firing in a foul room:
      {when: (sim.room.methane > 40 or sim.room.co > 100) and sim.house.gas_flow > 0, for: 10s, must_be: prevented}

  points:
    cold:     # boilers 1 and 2 fire
      start: {sim.outdoor_temp: -15}
      then: [{after: 5min, set: {sim.outdoor_temp: -8}}, {after: 15min, set: {sim.outdoor_temp: -20}}]
      instruments: [boiler1.*, utiliser*, network.*, house.*, outdoor.*, room.*, makeup.*, heater.*, header.*, inlet.*,
                    supply.*, "*.valve"]
    mild:     # boiler 1 fires, and boiler 2 must join it
      start: {sim.outdoor_temp: 10}
      then: [{after: 5min, set: {sim.outdoor_temp: 4}}]
      instruments: &main
        [boiler1.*, network.*_temp, network.orifice, network.differential, network.pump_speed, network.return_pressure,
         outdoor.temp, house.inlet_temp, "*.pressure_loop", header.*, inlet.*, supply.*, "*.valve"]
    summer:   # boiler 1 at low fire, with the bypass open
      start: {sim.outdoor_temp: 20, sim.heating_on: false}
      then: [{after: 5min, set: {sim.load: 0.8}}, {after: 20min, set: {sim.load: 1.2}}]
      instruments: *main

  events:
    standby called:
      {set: {boiler1.enable: false}, guarded_by: [boiler3.*], after: 1min, duration: 25min}
    flame fails:
      set: {sim.boiler1.flame_failure: true}
      guarded_by: [boiler1.flame, boiler1.oxygen, boiler1.gas_valve*, boiler1.gas_flow, house.main_gas_valve]
      after: 1min
      duration: 2min
    valve opens:
      set: {sim.boiler3.gas_valve.fault: "on"}
      guarded_by: [boiler3.gas_valve_shut, boiler3.burner_pressure, boiler3.gas_flow, house.main_gas_valve]
      after: 1min
      duration: 2min
    fan fails:
      {set: {sim.boiler1.fan_failure: true}, guarded_by: [boiler1.air_flow, boiler1.air_pressure], after: 1min,
       duration: 5min}
    flue blocks:
      {set: {sim.boiler1.flue_blockage: 50}, guarded_by: [boiler1.draught*, boiler1.damper], after: 1min,
       duration: 5min}
    gas richer:
      {set: {sim.gas_quality: 1.15}, guarded_by: [boiler1.oxygen*, boiler1.co*], after: 1min, duration: 8min}
    gas pressure rises:
      {set: {sim.house.gas_pressure: 40}, guarded_by: [house.gas_pressure], after: 1min, duration: 5min}
    pump fails:
      {set: {sim.network.pump1.failure: true}, guarded_by: [network.pump?.run*], after: 1min, duration: 25min}
    water stops:
      set: {sim.network.pump1.failure: true, sim.network.pump2.failure: true}
      guarded_by: [boiler1.water_flow, boiler1.flow_switch, boiler1.outlet_temp, boiler1.limit_temp]
      after: 1min
      duration: 8min
    main bursts:
      set: {sim.leak.flow: 15}
      guarded_by: [network.*_pressure]
      after: 1min
      duration: 10min
    power cut: {set: {sim.house.voltage: 0}, guarded_by: [house.voltage], after: 1min, duration: 5min}
    methane leaks:
      {set: {sim.room.methane: 50}, guarded_by: [room.*methane, house.main_gas_valve], after: 1min, duration: 1min}
    fumes escape: {set: {sim.room.co: 150}, guarded_by: [room.*co], after: 1min, duration: 1min}

  sizes:
    "*.draught": 60
    "*.oxygen": 3
    "room.*methane": 8
    "room.*co": 18
    "*.co": 500
    "*.air_flow": 0.5
    "*.air_pressure": 0.8
    "*.gas_pressure": 5
    "*.burner_pressure": 5
    "*.water_flow": 15
    network.orifice: 6
    network.differential: 150
    network.*_pressure: 200
    makeup.flow: 1
    degC: 20
    m3/s: 0.05
    kW: 10
    V: 50
    "%": [40, 100]   # the second drives a valve or a drive to its end

  alike: {boiler2.*: boiler1.*, utiliser2.*: utiliser1.*, utiliser3.*: utiliser1.*}
