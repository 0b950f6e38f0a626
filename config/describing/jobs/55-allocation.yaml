title: Sharing a load
about: This shares a demand among unequal units at the least cost.
examples:
  allocate:
    shows: Of three unequal boilers, the cheapest pair meets 550 kW. At 850 kW all three run.
    blocks: |
      boilers:
        type: allocate
        demand: heat
        units:
          large: {cost: [561, 7.92, 0.001562], least: 150, most: 600}
          middle: {cost: [310, 7.85, 0.00194], least: 100, most: 400}
          small: {cost: [78, 7.97, 0.00482], least: 50, most: 200}
    steps:
      - {set: {heat: 550}, gives: {boilers.large.run: false, boilers.middle.share: 400, boilers.small.share: 150}}
      - {set: {heat: 850}, gives: {boilers.large.share: 393.2, boilers.middle.share: 334.6, boilers.small.share: 122.2}}
