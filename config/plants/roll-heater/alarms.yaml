alarms:
  spray.paused:
    {when: chamber.state == 'paused', priority: high, text: The spray has stopped,
     guidance: "spray.obstacle gives the cause. The spray starts again by itself 30 s after that has gone."}
  spray.held:
    {when: chamber.state == 'held', priority: high, text: The heating is held,
     guidance: "No water arrived, or heatloop was restarted. Check the pump and the header's valve, and press start."}
  spray.not_starting:
    {when: chamber.state == 'starting', delay: 1min, text: The spray cannot start,
     guidance: "spray.obstacle gives the cause."}
  spray.check.disagrees:
    {when: spray.check.disagrees, priority: high, text: The water flow does not fit the band that is called,
     guidance: "A header is open or shut against its command, or the meter is wrong. The estimate may be wrong too:
       gauge the roll before it is used."}
  pump.check.uncalled:
    {when: pump.check.uncalled, text: The spray pump runs against shut headers, guidance: "Stop it at its starter."}
  pump.check.no_effect:
    {when: pump.check.no_effect, text: The spray pump is not seen to run,
     guidance: "If water is flowing, check the pump's auxiliary contact."}
  surface.check.disagrees:
    {when: surface.check.disagrees, text: The roll's surface does not fit the estimate,
     guidance: "If this is a new roll, press unload. Otherwise gauge the roll before it is used."}
  roll.out_of_reach:
    {when: roll.shape.out_of_reach, delay: 1min,
     suppress: "chamber.strategy == 'timer' or chamber.state in ('ready', 'drifted', 'off target')",
     text: The shape wanted is out of reach,
     guidance: "From 20 °C the crown can be 0.02 to 0.13 mm. Change the target, or check the water's temperature."}
  roll.off_target:
    {when: chamber.state == 'off target', text: The heating has ended off target,
     guidance: "The roll is not ready. Change the target to what it has, or let it cool and start again."}
  roll.drifted:
    {when: chamber.state == 'drifted', priority: low, text: The waiting roll has lost its shape,
     guidance: "Press start to heat it again, or unload if it has gone to the mill."}
