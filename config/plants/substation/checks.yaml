# Each instrument that the plant relies on, against something independent of it.

tags:
  primary.supply_temp: {frozen_after: 5min}
  primary.return_temp: {frozen_after: 5min}
  primary.flow: {frozen_after: 5min}
  secondary.supply_temp: {frozen_after: 5min}
  secondary.return_temp: {frozen_after: 5min}
  secondary.flow: {frozen_after: 5min}
  outdoor.temp: {frozen_after: 10min}

blocks:
  # What the network gives, the radiators' water must take.
  supply.check:
    type: cross-check
    measured: secondary.supply_temp
    expected: secondary.return_temp + primary.cooling * primary.flow / max(secondary.flow, 0.3)
    enable: not secondary.stagnant.out
    lag: 30s
    smoothing: 1min
    tolerance: 2
    delay: 10min

alarms:
  supply.check.disagrees:
    {when: supply.check.disagrees, text: The supply thermometer disagrees with the heat balance,
     guidance: "Check secondary.supply_temp against a dial thermometer, since the valve follows it. If it is right, one
       of the other three thermometers or two flow meters is wrong, and so may be the heat that is billed."}
  # The loop also counts a lost feed-forward, which panel.signal_lost tells of.
  supply.loop.failed:
    {when: not good(secondary.supply_temp), delay: 6s, priority: high, text: The supply thermometer is lost,
     guidance: "The valve is held. Repair secondary.supply_temp, and meanwhile set the valve by hand."}
