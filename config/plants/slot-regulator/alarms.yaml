alarms:
  tank.trip:
    {when: tank.trips.tripped, priority: high, text: The level was too high and the supply is shut,
     guidance: "Check the slot for a blockage, the control valve, and the supply's pressure. Then reset."}
  supply.blind:
    {when: supply.blind.out, priority: high, text: Neither the bubbler nor the jet can be read,
     guidance: "The supply is shut. It opens again by itself once the bubbler is back."}
  level.lost:
    {when: not good(slot.level), delay: 5s, suppress: supply.blind.out, text: The bubbler is bad,
     guidance: "The jet alone controls, slowly, and only from 7.54 to 8.49 m³/h. Check the bubbler's air."}
  jet.lost:
    {when: not good(jet.range), delay: 2min 30s, suppress: not supply.shutoff or flow.strategy == 'level',
     text: The jet is not seen,
     guidance: "The trim stands, and the bubbler carries on unchecked. The jet is seen only from 7.54 to 8.49 m³/h.
       Within that, clean the nozzle and the photocells."}
  jet.missing:
    {when: not good(jet.range) and 7.7 < flow.by_level < 8.35, delay: 3min,
     suppress: not supply.shutoff or flow.strategy == 'jet', text: The jet is not seen where the bubbler expects it,
     guidance: "The flow may be wrong. Check the bubbler and the liquid's density, then the nozzle and the photocells."}
  flow.disagreement:
    {when: jet.usable.out and abs(flow.by_jet / level.late.out - 1) > 0.03,
     clear: abs(flow.by_jet / level.late.out - 1) < 0.025, delay: 2min, priority: high,
     text: The bubbler and the jet differ by over 3 %,
     guidance: "A denser liquid makes the bubbler read high, and a blocked nozzle makes the jet read high. Find which
       it is, and choose the other strategy."}
  flow.off_setpoint:
    {when: abs(flow.measured - flow.setpoint) > 0.16, clear: abs(flow.measured - flow.setpoint) < 0.1, delay: 3min,
     suppress: tank.trips.tripped or supply.blind.out, text: The flow is off its setpoint,
     guidance: "Check the supply's pressure and both valves, and that the loop is not in manual."}
  tank.switch_lost:
    {when: not good(tank.not_high), delay: 10s, text: The float switch is bad,
     guidance: "Only the bubbler guards against a high level. Check the switch and its wiring."}
