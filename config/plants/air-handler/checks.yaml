# Each instrument that the plant relies on, against something independent of it.

constants:
  air_heat: 1.28   # kJ/(m³·K)

tags:
  outdoor.temp: {frozen_after: 5min}
  room.temp: {frozen_after: 5min}
  room.humidity: {frozen_after: 5min}
  wheel.temp: {frozen_after: 5min}
  exhaust.temp: {frozen_after: 5min}
  supply.temp: {frozen_after: 5min}
  supply.flow: {frozen_after: 5min}
  coil.return_temp: {frozen_after: 5min}

blocks:
  # What the water gives, the air must take.
  supply.check:
    type: cross-check
    measured: supply.temp
    expected: wheel.temp + coil.heat * 3600 / (air_heat * max(supply.flow, 1000))
    enable: fans.run and supply.flow > 1500
    lag: 1min
    smoothing: 1min
    tolerance: 2
    delay: 10min
  # Fans that will not stop keep the wheel turning, since it is then all that keeps the frost from the coil.
  fans.check:
    {type: command-check, called: fans.run, effect: supply.flow > 1000, on_time: 1min, off_time: 30s,
     enable: not fans.run}

alarms:
  supply.check.disagrees:
    {when: supply.check.disagrees, text: The supply thermometer disagrees with the coil's heat balance,
     guidance: "Check supply.temp, since the valve follows it. If it is right, check wheel.temp, supply.flow and the
       coil's heat meter."}
  fans.check.uncalled:
    {when: fans.check.uncalled, priority: critical, text: The fans run although they are called off,
     guidance: "The frost trip cannot stop them. Isolate them by hand, and check their contactor."}
