alarms:
  water.pressure_low:
    {when: water.pressure < least_pressure, clear: water.pressure > least_pressure + 0.1, on_bad: raise, delay: 30s,
     priority: high, text: "The system's pressure is low or unknown, and the burners are stopped",
     guidance: "Read the gauge. If it is low, look for a leak, and fill to 1.8 bar."}
  header.cold:
    {when: header.taken.out < header.demand.out - 20, delay: 90min, priority: high, text: The boilers do not keep up,
     guidance: "Check that both burn, that their pumps run, and that the header's loop is not in manual."}
  hot_water.cold:
    {when: hot_water.temp.out < hot_water.target.out - 10, delay: 90min, text: The hot water is cold,
     guidance: "Check the charging pump and the header's temperature, and look for a tap left running."}
  hot_water.scalds:
    when: hot_water.temp.out > (61 if occupied.out else hot_cycle_temp + 4)
    delay: 1min
    priority: high
    text: The hot water could scald
    guidance: Warn the users. Check that the charging pump stops, and that the hot cycle ends long before opening time.
  hot_water.temp.disagrees:
    {when: hot_water.temp.disagrees, priority: high, text: The cylinder's two sensors differ,
     guidance: "The higher is used, so the water may be too cool. Compare both with a thermometer at a tap."}
  hot_cycle.missed:
    when: hot_cycle.due.out and not hot_cycle.hours.out or hot_cycle.hours.changes_in > 8 * 86400
    priority: high
    text: The weekly hot cycle was missed, or none is planned
    guidance: >-
      Legionella can grow. Find why the cylinder stayed cool. Then, while the building is empty, override the weekly hot
      cycle to on.
  gas.not_counted:
    {when: (boiler1.flame or boiler2.flame) and gas.meter.rate == 0, delay: 15min, off_delay: 1d, priority: low,
     text: "Gas is burnt, but its meter gives no pulses", guidance: "Check the meter's contact. Reports will read low."}
  panel.signal_lost:
    when: not (good(outdoor.temp) and good(header.temp) and good(gas.pulses) and good(heat.energy))
    delay: 5min
    text: The outdoor sensor, the header's sensor or a meter is bad
    guidance: Control carries on without it. The Tags page shows which is bad; check its wiring.

templates:
  boiler:
    blocks:
      boiler$n.burner:
        {type: command-check, called: previous(boiler$n.fire), effect: boiler$n.flame, on_time: 3min, off_time: 1min}
    alarms:
      boiler$n.burner.no_effect:
        {when: boiler$n.burner.no_effect, priority: high, text: Boiler $n does not light,
         guidance: "The other has been called. Read the code on its display, check the gas, and reset it there."}
      boiler$n.burner.uncalled:
        {when: boiler$n.burner.uncalled, priority: high, text: Boiler $n burns although it is not called,
         guidance: "Switch it off at its isolator, and check its relay."}
      boiler$n.no_flow:
        {when: boiler$n.temp > header.temp + 20 and boiler$n.pump, delay: 3min, off_delay: 2h, priority: high,
         text: Boiler $n is far hotter than the header,
         guidance: "The other has been called. Check its pump and valves, and compare both sensors with the gauges."}
      boiler$n.too_hot:
        {when: boiler$n.temp > boiler_limit + 6, clear: boiler$n.temp < boiler_limit, priority: high,
         text: Boiler $n is too hot, guidance: "Check that its burner has stopped and its pump runs."}
      boiler$n.doubtful:
        when: not (good(boiler$n.temp) and good(boiler$n.flame)) or boiler$n.flame and boiler$n.temp < header.temp - 8
        delay: 5min
        text: A signal of boiler $n is bad, or it reads colder than the header that it heats
        guidance: Compare its sensor and the header's with the gauges, and check its wiring.

  circuit:
    blocks:
      $c.pump_check: {type: command-check, called: $c.pump, effect: $c.pump_runs, on_time: 30s, off_time: 1min}
    alarms:
      $c.cold:
        when: $c.room.out < ($c.comfort if occupied.out else heating.setback) - 2
        delay: 30min
        off_delay: 30min
        priority: high
        text: $title is cold
        guidance: Look for open windows. Then follow the heat back from the supply to the valve and the boilers.
      $c.frost:
        {when: $c.room1 < 6 or $c.room2 < 6 or $c.supply_temp < 6, delay: 5min, off_delay: 30min, priority: critical,
         text: $title may freeze, guidance: "Restore the heating now, or drain the wing."}
      $c.too_hot:
        {when: not $c.limit_ok or $c.supply_temp > 78, on_bad: raise, delay: 2min, priority: high,
         text: "$title's radiators are too hot, or its limit thermostat or supply sensor is bad",
         guidance: "Check that the mixing valve shuts. If it does not, set it by hand."}
      $c.supply_off:
        when: abs($c.supply_temp - min($c.supply_setpoint, header.taken.out)) > 10
        suppress: not $c.heating.out or hot_water.priority.out
        delay: 1h
        text: $title's supply does not follow its setpoint
        guidance: Check that the mixing valve moves both ways, and that its loop is not in manual.
      $c.pump_check.no_effect:
        {when: $c.pump_check.no_effect or not good($c.pump_runs), delay: 10s, priority: high,
         text: $title's pump does not run,
         guidance: "Check its fuse and free its shaft. In a frost the pipes are at risk."}
      $c.room.disagrees:
        {when: $c.room.disagrees, text: "$title's two room sensors differ, or one is bad",
         guidance: "Their mean is used, or the good one. Look for an open window, sun on a sensor, or a flat battery."}

# Each variable holds an Apprise URL. A demo or a simulation calls no one.
callout:
  caretaker: {to: {env: CARETAKER_URL}, priority: medium, hours: {mon-fri: ["06:00-18:00"]}, holiday: []}
  service: {to: {env: SERVICE_URL}, priority: high, after: 20min, repeat: 2h}
  monitor: {to: {env: MONITOR_URL}, sign_of_life: 5min}
