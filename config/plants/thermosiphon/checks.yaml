# Each instrument that the plant relies on, against something independent of it.

tags:
  exhaust.temp: {frozen_after: 5min}
  exhaust.flow: {frozen_after: 5min}
  pipe.evaporator_temp: {frozen_after: 5min}
  pipe.vapour_temp: {frozen_after: 5min}
  water.outlet_temp: {frozen_after: 5min}
  water.flow: {frozen_after: 5min}
