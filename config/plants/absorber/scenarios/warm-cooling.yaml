version: 1
name: The rules meet warm cooling water with more air
plant: absorber
steps:
  - remember: {air: secondary_air.flow}
  - {set: {sim.cooling_temp: 30}, wait: 40min, expect: fuzzy.supervisor.rule9 > 0.9 and secondary_air.flow > air + 0.3}
  - expect: abs(sim.acid.strength - 58) < 0.2
