title: Buildings
about: These run a building's heating by the calendar, and drive the simple actuators of a small boiler room.
examples:
  schedule:
    shows: A simulation starts at midnight on a Monday, half an hour before the first span.
    blocks: |
      occupied:
        type: schedule
        week: {mon-fri: ["00:30-17:30"], sat: ["22:00-02:00"]}
        holiday: []
        exceptions: {2024-12-23..2025-01-06: []}
    steps:
      - {gives: {occupied.out: false, occupied.changes_in: 1800}}
      - {wait: 30min, gives: {occupied.out: true}}
  optimum-start:
    shows: The room is cold, so the heating starts before the building opens.
    blocks: |
      open: {type: schedule, week: {daily: ["01:00-17:00"]}}
      start:
        {type: optimum-start, occupied: open.out, changes_in: open.changes_in, room_temp: room, setpoint: 21,
         outdoor_temp: 1}
    steps:
      - {set: {room: 20.4}, gives: {start.out: false}}
      - {set: {room: 18}, gives: {start.out: true, start.warming_up: true}}
  three-point:
    shows: It shuts the valve to find it, and then opens it for 30 s.
    blocks: |
      valve: {type: three-point, input: demand, travel_time: 2min}
    steps:
      - {set: {demand: 25}, gives: {valve.close: true}}
      - {wait: 160s, gives: {valve.open: true}}
      - {wait: 1min, gives: {valve.open: false, valve.position: 25}}
  time-proportioning:
    shows: A demand of 25 % is 15 s in each minute.
    blocks: |
      heater: {type: time-proportioning, input: demand, cycle: 1min}
    steps:
      - {set: {demand: 25}, wait: 10s, gives: {heater.out: true}}
      - {wait: 10s, gives: {heater.out: false}}
  pump-exercise:
    shows: A pump that has stood too long is run for a minute.
    blocks: |
      pump: {type: pump-exercise, input: called, after: 10min}
    steps:
      - {set: {called: false}, wait: 630s, gives: {pump.out: true}}
      - {wait: 1min, gives: {pump.out: false}}
  degree-days:
    shows: An hour at 24 K below the base is one degree day.
    blocks: |
      weather: {type: degree-days, input: outdoor, base: 15}
    steps:
      - {set: {outdoor: -9}, wait: 1h, gives: {weather.out: 1}}
  pulse-meter:
    shows: The device's counter has risen by 12 pulses of 0.1 m³.
    blocks: |
      gas: {type: pulse-meter, count: counter, per_pulse: 0.1, rollover: 65536}
    steps:
      - {set: {counter: 500}, gives: {gas.out: 0}}
      - {set: {counter: 512}, gives: {gas.out: 1.2}}
