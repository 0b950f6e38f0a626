alarms:
  batch.held:
    {when: batch.step == 'held', priority: high, text: The batch is held,
     guidance: "The SO₃ is shut. reactor.trips.first_out gives the cause, unless it was paused or heatloop restarted.
       Put that right and resume, or abort. A dosed batch begins to spoil after 15 min."}
  batch.cannot_start:
    when: batch.step == 'idle' and (batch.refused or reactor.trips.waiting_for != 'none' or reactor.weight >= empty)
    on_bad: raise
    delay: 30s
    text: No batch can start
    guidance: "See reactor.trips.waiting_for, and the journal for a refused recipe. Abort empties the reactor."
  batch.slow:
    when: >-
      batch.step in ('charge', 'neutralise', 'discharge', 'dump') and batch.elapsed > 540
      or batch.step == 'heat' and batch.elapsed > 1800
    text: A step of the batch is taking too long
    guidance: "Check the pump, the valve or the jacket that this step uses. To give up, pause and abort."
  drain.passing:
    {when: not drain.closed and not drain.open, delay: 4s, priority: high, text: The drain is open against its command,
     guidance: "Shut it by hand, and hold back what has left the reactor. Then check the valve and its switch."}
  so3.slow:
    {when: so3.shutoff and so3.flow < 30, delay: 15min, text: Dosing has nearly stopped,
     guidance: "The jacket cannot take the heat, or no SO₃ arrives. Check the cooling water and the SO₃ valves."}
  so3.passing:
    {when: not so3.shutoff and so3.flow > 10, delay: 10s, priority: critical, text: SO₃ is passing its shut valves,
     guidance: "Keep the air and the stirrer on, and shut the SO₃ by hand."}
  so3.off_setpoint:
    {when: abs(so3.flow - so3.setpoint) > 15, clear: abs(so3.flow - so3.setpoint) < 8, delay: 1min,
     suppress: not so3.shutoff or so3.check.disagrees, priority: high, text: The SO₃ flow is off its setpoint,
     guidance: "Check that its loop is not in manual. If the batch is warming, pause it."}
  reactor.hot:
    {when: reactor.temps.out > batch.first_temp + 1.5, clear: reactor.temps.out < batch.first_temp + 1, delay: 20s,
     suppress: not so3.shutoff, priority: high, text: The batch is above its recipe's temperature,
     guidance: "Its colour suffers. Check the jacket's water, valve and thermometer. The batch is held at 55 °C."}
  reactor.off_setpoint:
    {when: abs(reactor.temps.out - reactor.setpoint) > 1.5, clear: abs(reactor.temps.out - reactor.setpoint) < 1,
     delay: 12min, suppress: not so3.shutoff, text: The batch is off its temperature,
     guidance: "Check the jacket's water and valve, and that its loop is not in manual."}
  reactor.temps.disagrees:
    {when: reactor.temps.disagrees, text: A thermometer of the batch is bad or strays,
     guidance: "The batch is held. Compare both with the jacket, and repair the one that is wrong."}
  feed.check.disagrees:
    {when: feed.check.disagrees, priority: high, text: The feed does not fit its pumps,
     guidance: "The charge may have the wrong share of amide. Check both pumps and the meter."}
  caustic.check.disagrees:
    {when: caustic.check.disagrees, priority: high, text: The caustic flow does not fit its pump,
     guidance: "Check the pump and the meter. Test the batch's pH before it is used."}
  so3.check.disagrees:
    {when: so3.check.disagrees, priority: high, text: The SO₃ flow does not fit its valve,
     guidance: "The gas may be too strong. Check the meter, both valves and the supply."}
  weight.check.disagrees:
    {when: weight.check.disagrees, priority: high, text: The weight does not fit what has been metered,
     guidance: "The batch is held. Check the scale, the meters, and that the drain is shut."}
  feed.meter_lost:
    {when: not (good(feed.flow) and good(caustic.flow)), delay: 10s, text: The feed or the caustic meter is bad,
     guidance: "Its pump goes unchecked. Repair it."}
