title: Shaping a roll
about: This estimates what cannot be measured in a spray chamber.
examples:
  roll-shape:
    shows: It chooses the band that gives a crown of 0.13 mm, and follows the growth under it.
    blocks: |
      shape:
        type: roll-shape
        sprayed: band
        fresh: band == 0
        water_temp: 90
        air_temp: 75
        start_temp: 20
        growth_wanted: 0.25
        crown_wanted: 0.13
        bands: [1.25, 2.8]
        steamy_temp: 75
        roll:
          {barrel_length: 2.8, barrel_diameter: 0.85, length: 6.3, neck_diameter: 0.5, conductivity: 45,
           heat_capacity: 3888000, expansion: 0.0000105, reference_temp: 20, wet_film: 10000, steamy_film: 100,
           still_film: 10}
    steps:
      - {set: {band: 0}, gives: {shape.band: 1.25, shape.out_of_reach: false}}
      - {set: {band: 1.25}, wait: 1min, gives: {shape.growth: 0.0394}}
