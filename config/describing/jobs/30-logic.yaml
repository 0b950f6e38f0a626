title: Logic and timers
about: These turn numbers into decisions, and time them.
examples:
  compare:
    shows: It comes on above 90 °C, and goes off only below 85 °C.
    blocks: |
      hot: {type: compare, input: temp, above: 90, hysteresis: 5}
    steps:
      - {set: {temp: 91}, gives: {hot.out: true}}
      - {set: {temp: 87}, gives: {hot.out: true}}
      - {set: {temp: 84}, gives: {hot.out: false}}
  on-delay:
    shows: Flow counts as proved after ten seconds.
    blocks: |
      proved: {type: on-delay, input: flowing, delay: 10s}
    steps:
      - {set: {flowing: true}, wait: 5s, gives: {proved.out: false}}
      - {wait: 10s, gives: {proved.out: true}}
  off-delay:
    shows: A pump runs on for two minutes after its burner.
    blocks: |
      pump: {type: off-delay, input: burner, delay: 2min}
    steps:
      - {set: {burner: true}, gives: {pump.out: true}}
      - {set: {burner: false}, wait: 1min, gives: {pump.out: true}}
      - {wait: 2min, gives: {pump.out: false}}
  pulse:
    shows: A horn sounds for five seconds, however long its cause lasts.
    blocks: |
      horn: {type: pulse, input: starting, length: 5s}
    steps:
      - {set: {starting: false}, gives: {horn.out: false}}
      - {set: {starting: true}, gives: {horn.out: true}}
      - {wait: 10s, gives: {horn.out: false}}
  edge:
    shows: It marks the one scan in which a pump starts.
    blocks: |
      started: {type: edge, input: running}
    steps:
      - {set: {running: false}, gives: {started.out: false}}
      - {set: {running: true}, gives: {started.out: true}}
      - {wait: 1s, gives: {started.out: false}}
  counter:
    shows: It counts a burner's starts.
    blocks: |
      starts: {type: counter, input: flame}
    steps:
      - {set: {flame: false}, gives: {starts.out: 0}}
      - {set: {flame: true}, gives: {starts.out: 1}}
