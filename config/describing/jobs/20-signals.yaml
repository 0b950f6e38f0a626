title: Signals
about: These work out, shape and delay a number.
examples:
  expression:
    shows: The heat that a flow of water carries, in kW.
    blocks: |
      heat: {type: expression, value: 4.19 * flow * (supply - back)}
    steps:
      - {set: {flow: 2, supply: 70, back: 50}, gives: {heat.out: 167.6}}
  curve:
    shows: A heating curve gives the supply temperature for the weather.
    blocks: |
      supply: {type: curve, input: outdoor, points: [[-20, 80], [20, 30]]}
    steps:
      - {set: {outdoor: 0}, gives: {supply.out: 55}}
      - {set: {outdoor: -30}, gives: {supply.out: 80}}
  lag:
    shows: After one time constant, 63 % of a step has come through.
    blocks: |
      smooth: {type: lag, input: raw, time_constant: 2min}
    steps:
      - {set: {raw: 0}, gives: {smooth.out: 0}}
      - {set: {raw: 100}, wait: 2min, gives: {smooth.out: 63}}
  lead-lag:
    shows: With a lead of twice the lag, a step is doubled at first, and then settles.
    blocks: |
      kick: {type: lead-lag, input: load, lead: 10min, lag: 5min}
    steps:
      - {set: {load: 0}, gives: {kick.out: 0}}
      - {set: {load: 10}, gives: {kick.out: 20}}
      - {wait: 30min, gives: {kick.out: 10}}
  dead-time:
    shows: Water takes a minute to pass along a pipe.
    blocks: |
      far_end: {type: dead-time, input: temp, delay: 1min}
    steps:
      - {set: {temp: 50}, gives: {far_end.out: 50}}
      - {set: {temp: 70}, wait: 55s, gives: {far_end.out: 50}}
      - {wait: 10s, gives: {far_end.out: 70}}
  rate-limit:
    shows: The firing rate rises by half a per cent each second.
    blocks: |
      firing: {type: rate-limit, input: wanted, rise: 0.5}
    steps:
      - {set: {wanted: 20}, gives: {firing.out: 20}}
      - {set: {wanted: 100}, wait: 60s, gives: {firing.out: 50}}
