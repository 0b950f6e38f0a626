alarms:
  valve.diverted:
    when: "diversion.state in ('bad reading', 'low lethality', 'low pressure')"
    clear: valve.forward or not pump.run
    priority: high
    text: The juice is diverted
    guidance: "diversion.state gives the cause. It goes forward by itself after a whole holding time above 83 °C."
  valve.not_forward:
    {when: pump.run and not valve.forward, delay: 25min, text: There has been no forward flow for 25 min,
     guidance: "Check the steam, the booster pump and the thermometers. Above 8 t/h the holding time is too short."}
  valve.stuck_diverted:
    {when: valve.forward and not valve.is_forward, on_bad: raise, delay: 5s, priority: high,
     text: The diversion valve has not gone forward, guidance: "Check its air, its solenoid and its position switch."}
  pump.trip:
    {when: pump.trips.tripped, priority: critical, text: The diversion valve has not diverted and the pump is stopped,
     guidance: "Hold back the last product. Check the valve and its position switch, and then reset."}
  hold.off_setpoint:
    {when: abs(hold.middle.out - hold.setpoint) > 1.5, clear: abs(hold.middle.out - hold.setpoint) < 1, delay: 5min,
     suppress: not valve.forward, text: The holding temperature is off its setpoint,
     guidance: "Check the steam valve and the heat pump, and that the loop is not in manual."}
  hold.too_hot:
    {when: hold.middle.out > hold.setpoint + 8, clear: hold.middle.out < hold.setpoint + 4, delay: 1min, priority: high,
     text: The juice is scorching, guidance: "Check that the steam valve shuts. If not, shut the steam by hand."}
  hold.middle.disagrees:
    {when: hold.middle.disagrees, suppress: not hold.settled.out, priority: high,
     text: A thermometer at the holding tube is bad or strays,
     guidance: "hold.middle.suspect names it. The lower of the two at the outlet still decides the diversion."}
  flow.check.disagrees:
    {when: flow.check.disagrees, priority: high, text: The flow does not fit the pump's speed,
     guidance: "The higher of the two gives the holding time. Check the meter, the pump and its drive."}
  flow.off_setpoint:
    {when: abs(juice.flow - flow.ramp.out) > 0.3, clear: abs(juice.flow - flow.ramp.out) < 0.2, delay: 2min,
     suppress: flow.check.disagrees, text: The flow is off its setpoint,
     guidance: "Check the pump, and that the flow loop is not in manual."}
  boost.high:
    {when: regenerator.boost > 65, clear: regenerator.boost < 60, delay: 1min, text: The boost pressure reads high,
     guidance: "Check the transmitter: one that reads high would hide a loss of pressure."}
  boost.check.no_effect:
    {when: boost.check.no_effect, priority: high, text: The booster pump has stopped,
     guidance: "Raw juice could leak into the treated side, so the juice is diverted. Check the pump."}
  heat_pump.fault:
    {when: not heat_pump.healthy, on_bad: raise, delay: 5s, suppress: not heat_pump.enable,
     text: The heat pump has a fault, guidance: "Steam takes over. See the heat pump's own panel."}
  heat_pump.freezing:
    {when: heat_pump.freezing.out, on_bad: raise, delay: 5s, text: The evaporator is near freezing,
     guidance: "The heat pump is stopped. Check that it has, and check the thermometer and the feed's temperature."}
  heat.check.disagrees:
    {when: heat.check.disagrees, text: The juice does not gain the heat that is called for,
     guidance: "Check the steam's supply and valve, the heat pump, and the thermometer after the regenerator."}
  cooler.check.disagrees:
    {when: cooler.check.disagrees, text: The juice does not lose the heat that is called for,
     guidance: "Check the coolant and its valve, and the thermometers before and after the cooler."}
  product.off_setpoint:
    {when: abs(product.temp - product.setpoint) > 2, clear: abs(product.temp - product.setpoint) < 1, delay: 10min,
     suppress: not valve.forward, priority: high, text: The product is off its temperature,
     guidance: "Check the coolant and its valve, and that the loop is not in manual."}
  regenerator.fouled:
    {when: regenerator.efficiency < 90.5, clear: regenerator.efficiency > 91.5, delay: 30min, priority: low,
     text: The regenerator is fouled, guidance: "It costs steam and cooling. Plan to clean it."}
