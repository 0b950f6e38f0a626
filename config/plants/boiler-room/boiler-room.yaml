version: 1
name: boiler-room
description: A school with two boilers, two heating circuits and hot water

# Each boiler keeps its own burner control and limiter, and each tap its blending valve. This replaces neither.

include:
  - io.yaml          # what is measured and driven, and where: the file that a site must change
  - alarms.yaml      # the checks, the alarms, and who is called
  - dashboard.yaml   # the picture, the trends and the report
  - campaign.yaml    # what must never happen in silence

site: {zone: Europe/Berlin, holidays: DE-BY}
tasks: {main: 5s}
simulator: {model: boiler-room, warm_up: 1h}

constants:
  boiler_output: 90     # kW, of each
  boiler_limit: 88      # °C at which a burner is stopped
  least_pressure: 0.8   # bar
  frost_below: 3        # °C outdoors, below which the water is kept moving
  hot_cycle_temp: 67    # °C
  hot_water_lead: 1h    # before the school opens

tags:
  heating.setback: {description: Rooms when empty, unit: degC, initial: 15, range: [8, 22], write: operator}
  heating.summer_limit: {description: Summer above, unit: degC, initial: 17, range: [12, 25], write: operator}
  hot_water.setpoint: {description: Hot water, unit: degC, initial: 55, range: [45, 58], write: operator}
  hot_water.longest_priority:
    {description: Heating waits for hot water, unit: s, initial: 600, range: [0, 3600], write: operator}

blocks:
  # The calendar. If the clock fails, the building is taken to be in use.
  occupied: {type: schedule, description: School hours, week: {mon-fri: ["07:30-17:00"]}, holiday: []}
  hot_cycle.hours: {type: schedule, description: Weekly hot cycle, week: {sat: ["22:00-01:00"]}}

  # The weather. With no outdoor temperature, a cold day is assumed.
  outdoor.felt: {type: lag, input: "fallback(outdoor.temp, -5)", time_constant: 1h}
  outdoor.mean: {type: lag, input: outdoor.felt.out, time_constant: 12h}
  summer:
    {type: compare, input: "min(outdoor.mean.out, outdoor.felt.out + 5)", above: heating.summer_limit, hysteresis: 1}
  frost: {type: compare, input: outdoor.felt.out, below: frost_below, hysteresis: 1}

  # Hot water. The hot cycle is due from the start of its hours until the cylinder has been hot for half an hour.
  hot_water.temp:
    {type: vote, description: Cylinder, inputs: {first: hot_water.temp1, second: hot_water.temp2}, tolerance: 4,
     delay: 5min, of_two: highest}
  hot_cycle.start: {type: pulse, input: hot_cycle.hours.out, length: 1min}
  hot_cycle.held: {type: on-delay, input: hot_water.temp.out > hot_cycle_temp - 4.5, delay: 30min}
  hot_cycle.due: {type: latch, set: hot_cycle.start.out, reset: hot_cycle.held.out, initial: false}
  hot_water.target:
    type: expression
    value: >-
      hot_cycle_temp if hot_cycle.due.out and fallback(hot_cycle.hours.out, false)
      else hot_water.setpoint if fallback(occupied.out or occupied.changes_in <= hot_water_lead, true) else 10
  hot_water.low: {type: compare, input: hot_water.temp.out, below: hot_water.target.out - 4, hysteresis: 5}
  hot_water.charging: {type: expression, value: "fallback(hot_water.low.out, false)"}
  # It has priority only while the header is too cool to charge it, and only for so long.
  hot_water.long: {type: on-delay, input: hot_water.charging.out, delay: hot_water.longest_priority}
  hot_water.starved: {type: compare, input: "fallback(header.temp, 0)", below: hot_water.target.out + 4, hysteresis: 4}
  hot_water.priority:
    {type: expression, value: hot_water.charging.out and hot_water.starved.out and not hot_water.long.out}
  hot_water.useful: {type: compare, input: "fallback(header.temp - hot_water.temp.out, 10)", above: 5, hysteresis: 3}
  hot_water.exercise: {type: pump-exercise, input: hot_water.charging.out and hot_water.useful.out, out: hot_water.pump}

  # The boilers keep the header a little above the highest demand.
  header.demand:
    type: expression
    value: max(north.demand.out, south.demand.out, hot_water.target.out + 12 if hot_water.charging.out else 0)
  header.taken: {type: expression, value: "fallback(header.temp, max(boiler1.temp, boiler2.temp))"}
  header.loop:
    {type: pid, description: Header temperature, pv: header.taken.out, sp: header.demand.out, gain: 4,
     integral_time: 8min, limits: [20, 100], fallback: 40, track_value: 20, after_tracking: afresh,
     track: "header.demand.out == 0 or fallback(header.satisfied.out, false)"}
  header.satisfied: {type: compare, input: header.taken.out, above: header.demand.out + 6, hysteresis: 10}
  boilers:
    type: staging
    enable: header.demand.out > 0
    load: header.loop.out / 100 * boiler_output * count(fallback(boiler1.flame, false), fallback(boiler2.flame, false))
    capacity: boiler_output
    available: {b1: boiler1.ready.out, b2: boiler2.ready.out}
    running: {b1: boiler1.flame, b2: boiler2.flame}
    up_delay: 5min
    down_delay: 20min
    down_below: 0.7
    averaging: 10min

  gas.meter: {type: pulse-meter, count: gas.pulses, per_pulse: 0.1, rollover: 65536, most_rate: 40, out: gas.total}
  weather: {type: degree-days, input: outdoor.temp, base: 15.5, out: degree_days.total}

templates:
  boiler:
    each: [{n: 1}, {n: 2}]
    blocks:
      boiler$n.hot: {type: compare, input: boiler$n.temp, above: boiler_limit, hysteresis: 10}
      boiler$n.ready:
        {type: expression, value: good(boiler$n.temp) and not (boiler$n.burner.no_effect or alarm(boiler$n.no_flow))}
      # One that has not lit stays called beside the other, so that it comes back when it is reset.
      boiler$n.wanted: {type: expression, value: boilers.b$n or boiler$n.burner.no_effect and header.demand.out > 0}
      boiler$n.call:
        type: expression
        value: >-
          fallback(boiler$n.wanted.out and not (header.satisfied.out or boiler$n.hot.out)
          and water.pressure > least_pressure, false)
        out: boiler$n.fire
      boiler$n.modulation: {type: expression, value: header.loop.out, out: boiler$n.rate}
      boiler$n.run_on: {type: off-delay, input: "boiler$n.wanted.out or fallback(boiler$n.flame, false)", delay: 5min}
      boiler$n.exercise: {type: pump-exercise, input: boiler$n.run_on.out, out: boiler$n.pump}

  circuit:
    each: [{c: north, title: North wing, at: 10}, {c: south, title: South wing, at: 20}]
    tags:
      $c.supply_setpoint: {description: $title supply wanted, unit: degC}
      $c.comfort: {description: $title when in use, unit: degC, initial: 21, range: [16, 24], write: operator}
      $c.curve_cold: {description: $title supply at −20 °C, unit: degC, initial: 66, range: [45, 72], write: operator}
      $c.curve_mild: {description: $title supply at 5 °C, unit: degC, initial: 43, range: [30, 55], write: operator}
    blocks:
      $c.room:
        {type: vote, description: $title rooms, inputs: {first: $c.room1, second: $c.room2}, tolerance: 3, delay: 30min,
         of_two: mean}
      $c.start:
        {type: optimum-start, description: $title warm-up, occupied: "fallback(occupied.out, true)",
         changes_in: "fallback(occupied.changes_in, 0)", room_temp: $c.room.out, setpoint: $c.comfort,
         outdoor_temp: outdoor.felt.out, longest: 24h, first_guess: 30min, margin: 40,
         learn: not (summer.out or previous(boilers.short) or $c.room.disagrees)}
      $c.setpoint: {type: expression, value: $c.comfort if $c.start.out and not summer.out else heating.setback}
      # The curve gives the supply temperature for rooms at 21 °C, and the room loop corrects it. That loop rests while
      # the rooms are well above their setpoint, but not while the valve is shut for hot water (`ignored`).
      $c.curve:
        {type: curve, input: outdoor.felt.out + 21 - $c.setpoint.out,
         points: [[-20, $c.curve_cold], [5, $c.curve_mild], [19, 21]]}
      $c.coasting: {type: compare, input: $c.room.out, above: $c.setpoint.out + 3, hysteresis: 2.8}
      $c.room_loop:
        {type: pid, description: $title room temperature, pv: $c.room.out, sp: $c.setpoint.out,
         feedforward: $c.curve.out, gain: 6, integral_time: 1h, limits: [20, 72], ignored: false,
         track: "fallback($c.coasting.out, true)", track_value: 20 if good($c.room.out) else $c.curve.out,
         after_tracking: afresh, out: $c.supply_setpoint}
      $c.heating: {type: compare, input: $c.supply_setpoint, above: 25, hysteresis: 3}
      $c.demand: {type: expression, value: $c.supply_setpoint + 5 if $c.heating.out else 0}
      $c.supply_loop:
        {type: pid, description: $title supply temperature, pv: $c.supply_temp, sp: $c.supply_setpoint, gain: 1.5,
         integral_time: 80s, fallback: 30, track_value: 0,
         track: "not ($c.heating.out and fallback($c.limit_ok, true)) or hot_water.priority.out"}
      $c.valve:
        {type: three-point, input: $c.supply_loop.out, travel_time: 150s, open: $c.valve_open, close: $c.valve_close}
      $c.run_on: {type: off-delay, input: $c.heating.out or frost.out, delay: 10min}
      $c.exercise: {type: pump-exercise, input: $c.run_on.out, out: $c.pump}
