# Each instrument that the plant relies on, against something independent of it.

tags:
  exhaust.temp: {frozen_after: 5min}
  exhaust.flow: {frozen_after: 5min}
  pipe.evaporator_temp: {frozen_after: 5min}
  pipe.vapour_temp: {frozen_after: 5min}
  water.outlet_temp: {frozen_after: 5min}
  water.flow: {frozen_after: 5min}

# A lost signal of the water stops these two loops. It also trips a running bank, and one alarm is enough.
alarms:
  heat.loop.failed:
    {when: heat.loop.failed, delay: 10s, suppress: bank.protection.tripped or alarm(bank.signal_lost),
     text: The heat through the pipes is not known, guidance: Check water.flow and water.outlet_temp.}
  water.loop.failed:
    {when: water.loop.failed, delay: 10s, suppress: bank.protection.tripped or heat.loop.failed,
     text: The water's outlet thermometer is lost, guidance: Check water.outlet_temp.}
