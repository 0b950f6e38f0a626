alarms:
  station.trip:
    {when: station.trips.tripped, priority: critical, text: All compressors are tripped,
     guidance: "The first cause is in station.trips. Once the pressure has fallen or the signals are back, reset."}
  station.pressure_low:
    {when: discharge.out < station.pressure_setpoint - 0.1, clear: discharge.out > station.pressure_setpoint - 0.05,
     delay: 5min, priority: high, text: Pipeline pressure is low,
     guidance: "The demand may be more than the units can give, or one may be starting. Put every unit in service, and
       check that the pressure loop is not in manual."}
  station.pressure_high:
    {when: discharge.out > station.pressure_setpoint + 0.1, clear: discharge.out < station.pressure_setpoint + 0.05,
     delay: 5min, priority: high, text: Pipeline pressure is high,
     guidance: "Check that the recycle valves open, and that the pressure loop is not in manual. All trip at 7.6 MPa."}
  discharge.disagrees:
    {when: discharge.disagrees, text: A pipeline pressure transmitter is bad or strays,
     guidance: "discharge.suspect names it. The other two carry on; repair it before another fails."}
  suction.disagrees:
    {when: suction.disagrees, text: A suction pressure transmitter is bad or strays,
     guidance: "suction.suspect names it. The other two carry on; repair it before another fails."}
  station.balance.disagrees:
    {when: station.balance.disagrees, text: The offtake does not match what the units deliver,
     guidance: "Check the offtake meter, and look for a recycle valve that does not follow its command."}

templates:
  unit:
    alarms:
      unit$n.trip:
        {when: unit$n.trips.tripped, priority: high, text: Unit $n is tripped,
         guidance: "Its recycle is open, and a spare is starting if there is one. The first cause is in unit$n.trips.
           Put that right, and reset."}
      unit$n.fault:
        {when: not unit$n.healthy, on_bad: raise, delay: 1s, suppress: not unit$n.enable, priority: high,
         text: Unit $n's turbine reports a fault,
         guidance: "See the turbine's own panel. The unit is used again once the fault has cleared."}
      unit$n.speed_check.disagrees:
        {when: unit$n.speed_check.disagrees, text: Unit $n does not run at the speed wanted,
         guidance: "It is tripped. Check its governor and its speed pick-up."}
      unit$n.map_check.disagrees:
        {when: unit$n.map_check.disagrees, text: Unit $n's flow does not fit its speed and head,
         guidance: "It is tripped, since surge could go unseen. Check its flow meter and its speed pick-up."}
      unit$n.call_check.uncalled:
        {when: unit$n.call_check.uncalled, priority: high, text: Unit $n runs although it is not called,
         guidance: "Stop it at its own panel. If it is at rest, check its flow and power meters."}
      unit$n.call_check.no_effect:
        {when: unit$n.call_check.no_effect, text: Unit $n has not started,
         guidance: "See the turbine's own panel, and check the run relay."}
      unit$n.barred:
        {when: "not (unit$n.trips.permitted or unit$n.trips.tripped or unit$n.run)", task: slow, delay: 30s,
         suppress: not unit$n.enable, text: Unit $n could not be started,
         guidance: "unit$n.trips.waiting_for gives the cause. Check its flow meter and its speed pick-up."}
      unit$n.worn:
        when: not (0.77 < unit$n.health < 1.03 and 0.62 < unit$n.fuel_health < 1.03)
        clear: 0.78 < unit$n.health < 1.02 and 0.63 < unit$n.fuel_health < 1.02
        task: slow
        delay: 5min
        priority: low
        text: Unit $n's health is outside its usual range
        guidance: "Check its power and fuel meters. If they are right, wash the compressor or overhaul the turbine."
      unit$n.meter_lost:
        {when: not (good(unit$n.power) and good(unit$n.fuel)), task: slow, delay: 10s, priority: low,
         text: Unit $n's power or fuel meter is bad, guidance: "Its health stands as last learnt. Check the meter."}
