title: False values
about: A good value may still be false. These check it against something independent, and each raises its own alarm.
examples:
  cross-check:
    shows: The supply thermometer is checked against the boiler's outlet.
    blocks: |
      supply_check: {type: cross-check, measured: supply, expected: outlet, tolerance: 4, delay: 2min}
    steps:
      - {set: {supply: 80, outlet: 81}, wait: 5min, gives: {supply_check.disagrees: false, supply_check.trusted: 80}}
      - {set: {outlet: 70}, wait: 1min, gives: {supply_check.disagrees: false, supply_check.difference: 10}}
      - {wait: 1min, gives: {supply_check.disagrees: true}}
  vote:
    shows: One of three thermometers strays, and is outvoted and named.
    blocks: |
      temp: {type: vote, inputs: {left: a, middle: b, right: c}, tolerance: 2, delay: 30s}
    steps:
      - {set: {a: 80, b: 81, c: 80.5}, gives: {temp.out: 80.5, temp.suspect: none}}
      - {set: {b: 60}, wait: 30s, gives: {temp.out: 80, temp.suspect: middle}}
  switch-vote:
    shows: One switch of three trips nothing, but is reported.
    blocks: |
      low_water: {type: switch-vote, inputs: [a, b, c], needs: 2, delay: 10s}
    steps:
      - {set: {a: true, b: false, c: false}, wait: 10s, gives: {low_water.out: false, low_water.disagrees: true}}
      - {set: {b: true}, gives: {low_water.out: true}}
  command-check:
    shows: Gas goes on flowing through a valve that was told to shut.
    blocks: |
      valve: {type: command-check, called: open, effect: flow > 0.01, on_time: 10s, off_time: 3s}
    steps:
      - {set: {open: true, flow: 0.2}, wait: 20s, gives: {valve.no_effect: false, valve.uncalled: false}}
      - {set: {open: false}, wait: 5s, gives: {valve.uncalled: true}}
  response-check:
    shows: A valve is opened by 20 %, and the flow stays where it was.
    blocks: |
      valve: {type: response-check, demand: opening, effect: flow, move: 10, least_effect: 0.5, delay: 1min}
    steps:
      - {set: {opening: 40, flow: 8}, wait: 5min, gives: {valve.no_response: false}}
      - {set: {opening: 60}, wait: 2min, gives: {valve.no_response: true}}
      - {set: {flow: 11}, gives: {valve.no_response: false}}
