title: Equipment
about: These choose which units run, and how fast.
examples:
  duty-standby:
    shows: The first pump does not start, so the second is called.
    blocks: |
      pumps: {type: duty-standby, running: {a: a_runs, b: b_runs}}
    steps:
      - {set: {a_runs: false, b_runs: false}, gives: {pumps.a: true}}
      - {wait: 12s, gives: {pumps.a: false, pumps.b: true, pumps.failed_units: a}}
  staging:
    shows: The load is too much for one boiler, so the second joins it.
    blocks: |
      boilers:
        type: staging
        load: demand
        capacity: 500
        available: {a: true, b: true}
        running: {a: previous(boilers.a), b: previous(boilers.b)}
    steps:
      - {set: {demand: 300}, wait: 1min, gives: {boilers.stage: 1}}
      - {set: {demand: 700}, wait: 20min, gives: {boilers.stage: 2}}
  heat-wheel:
    shows: On a cold day it finds the speed that costs least.
    blocks: |
      wheel:
        type: heat-wheel
        outdoor_temp: outdoor
        room_temp: 22
        setpoint: 20
        air_flow: 2
        electricity_price: 0.2
        gas_price: 0.5
        rotor: {motor_power: 0.4}
    steps:
      - {set: {outdoor: 0}, gives: {wheel.speed: 0.41}}
