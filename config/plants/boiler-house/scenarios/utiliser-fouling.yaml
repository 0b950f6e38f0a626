version: 1
name: The monitor finds a fouled utiliser, and clears the clean one
plant: boiler-house
start: {sim.outdoor_temp: -15, sim.utiliser1.fouling: 30}
steps:
  - {at: 10min, expect: abs(utiliser1.fouling - 30) < 2 and abs(utiliser2.fouling) < 2}
  - expect: utiliser2.condensing_gain > 300
