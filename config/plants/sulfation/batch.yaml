# The recipes, the steps of a batch, and what is recorded of it.

tags:
  batch.recipe:
    {description: Recipe for the next batch, labels: [alcohol, blend, blend-stepped], initial: alcohol, write: operator}
  batch.start: {description: Start a batch, initial: false, momentary: true, write: operator}
  batch.resume: {description: Resume the held batch, initial: false, momentary: true, write: operator}
  batch.abort: {description: Abort the held batch, initial: false, momentary: true, write: operator}
  batch.pause: {description: Hold the batch, initial: false, momentary: true, write: operator}
  batch.step: {description: Step}

blocks:
  batch:
    type: sequence
    description: The sulfation batch
    state: batch.step
    defaults:
      {stirring: true, blowing: true, mixing: false, tempering: true, charging: false, dosing: false,
       neutralising: false, draining: false}
    out: {stirring: stirrer.run, blowing: air.run, dosing: so3.shutoff, draining: drain.open}
    steps:
      idle:
        set: {stirring: false, blowing: false, tempering: false}
        next:
          - {to: charge, when: batch.start and reactor.trips.permitted and reactor.weight < empty}
          - {to: dump, when: batch.abort and reactor.weight >= empty}
      charge:
        set: {charging: true, tempering: false}
        next: [{to: heat, when: reactor.weight >= previous(batch.charge) - 0.3, for: 4s}]
      heat:
        set: {mixing: true}
        next: [{to: dose, when: abs(reactor.temps.out - previous(batch.first_temp)) < 1}]
      dose:
        set: {mixing: true, dosing: true}
        next: [{to: strip, when: previous(batch.so3) >= so3.needed}]
      strip:
        set: {mixing: true}
        next: [{to: neutralise, after: 5min}]
      neutralise:
        set: {neutralising: true, blowing: false}
        next: [{to: discharge, when: previous(batch.caustic) >= caustic.needed}]
      discharge: &draining
        set: {draining: true, blowing: false, tempering: false}
        next: [{to: idle, when: reactor.weight < empty, for: 10s}]
      held:
        set: {mixing: true}
        next:
          - {to: dump, when: batch.abort}
          - {to: back, when: batch.resume and not reactor.trips.tripped}
      dump: *draining
    interrupts:
      - {to: held, when: reactor.trips.tripped or batch.pause, from: [charge, heat, dose, strip, neutralise]}

    batch:
      recipe: batch.recipe
      values:
        charge: {description: Charge, unit: kg, range: [600, 1200], default: 1000}
        amide: {description: Amide in the charge, unit: "%", range: [0, 10], default: 0}
        ratio: {description: SO₃ for each mol, range: [1, 1.15]}
        gas: {description: SO₃ in the gas, unit: "%", range: [2.5, 6]}
        first_temp: {description: Temperature until ratio 0.5, unit: degC, range: [35, 50]}
        second_temp: {description: Temperature from then on, unit: degC, range: [30, 50]}
        degree: {description: Degree of sulfation expected, unit: "%", range: [85, 96]}
      recipes:
        alcohol: {ratio: 1.06, gas: 5, first_temp: 40, second_temp: 40, degree: 94.4}
        blend: {amide: 10, ratio: 1.08, gas: 4, first_temp: 45, second_temp: 45, degree: 93.3}
        blend-stepped: {amide: 10, ratio: 1.08, gas: 4, first_temp: 45, second_temp: 32, degree: 93.9}
      amounts:
        charged: {description: "Charge, as weighed", unit: kg, reading: reactor.weight, during: [charge]}
        fed: {description: "Charge, as metered", unit: kg, meter: feed.total}
        so3: {description: SO₃ dosed, unit: kg, meter: so3.total}
        caustic: {description: Caustic given, unit: kg, meter: caustic.total}
      extremes:
        temp: {unit: degC, of: reactor.temps.out, during: [dose]}
        so3_flow: {unit: kg/h, of: so3.flow, during: [dose]}
      hold: held
      hold_cause: reactor.trips.first_out if reactor.trips.tripped else 'a person paused it'
      outcomes: {dump: aborted}
