title: Protection and sequences
about: These stop a unit, and take it through its steps.
examples:
  latch:
    shows: A trip outlasts its cause, until the reset.
    blocks: |
      trip: {type: latch, set: too_hot, reset: button, initial: false}
    steps:
      - {set: {too_hot: true, button: false}, gives: {trip.out: true}}
      - {set: {too_hot: false}, gives: {trip.out: true}}
      - {set: {button: true}, gives: {trip.out: false}}
  cause-and-effect:
    shows: The first cause is kept, although another follows.
    blocks: |
      guard:
        type: cause-and-effect
        reset: button
        causes:
          no flow: {when: flow < 1}
          too hot: {when: temp > 110}
    steps:
      - {set: {flow: 5, temp: 80, button: false}, gives: {guard.tripped: false}}
      - {set: {flow: 0}, gives: {guard.tripped: true}}
      - {set: {temp: 120}, gives: {guard.first_out: no flow}}
  sequence:
    shows: A fan purges for 30 s before the gas opens.
    blocks: |
      burner:
        type: sequence
        defaults: {fan: false, gas: false}
        interrupts: [{to: idle, when: not called}]
        steps:
          idle: {next: [{to: purge, when: called}]}
          purge: {set: {fan: true}, next: [{to: firing, after: 30s}]}
          firing: {set: {fan: true, gas: true}}
    steps:
      - {set: {called: true}, wait: 10s, gives: {burner.state: purge, burner.gas: false}}
      - {wait: 30s, gives: {burner.state: firing, burner.gas: true}}
