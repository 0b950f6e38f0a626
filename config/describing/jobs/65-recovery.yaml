title: Heat-recovery targets
about: This one shows how far a plant's heating is from the least that its streams allow.
examples:
  pinch-target:
    shows: The waste water could do most of the heating, so 200 kW of the 284 kW that is used could be saved.
    blocks: |
      target:
        type: pinch-target
        heating: 284
        streams:
          waste water: {kind: hot, supply: waste, target: 20, cp: 5}
          fresh water: {kind: cold, supply: 10, target: 81, cp: 4}
    steps:
      - {set: {waste: 70}, gives: {target.hot_utility: 84, target.recovered: 200, target.excess: 200}}
