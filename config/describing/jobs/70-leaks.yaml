title: Leak detection
about: >-
  These find water that is being lost, and place the loss. [The heat network](../plants/heat-network.md) wires them
  together.
examples:
  makeup-balance:
    shows: It learns that 1 kg/s is usual, and then finds a further 2.
    blocks: |
      leak: {type: makeup-balance, makeup: makeup, learning: 10min}
    steps:
      - {set: {makeup: 1}, wait: 15min, gives: {leak.ready: true, leak.detected: false}}
      - {set: {makeup: 3}, wait: 10min, gives: {leak.detected: true}}
  meter-balance:
    shows: Two meters that always differ by 1 % come to differ by 6 %.
    blocks: |
      pipe: {type: meter-balance, inlet: 100, outlet: outlet, learning: 10min}
    steps:
      - {set: {outlet: 99}, wait: 15min, gives: {pipe.detected: false}}
      - {set: {outlet: 94}, wait: 2min, gives: {pipe.detected: true}}
  mains-water:
    shows: The water in 100 m³ of mains, in kg.
    blocks: |
      water: {type: mains-water, flow: 50, supply_temp: supply, return_temp: 50, volume: 100}
    steps:
      - {set: {supply: 90}, gives: {water.stored: 97700}}
  network-water:
    shows: The water in two sections, in kg. A plant names tags where this example has fixed readings.
    blocks: |
      water:
        type: network-water
        network:
          source: works
          nodes: [works, mill, school]
          sections:
            1: {between: [works, mill], length: 800, bore: 150}
            2: {between: [mill, school], length: 500, bore: 100}
          consumers: {school: {node: school, flow: 10}}
          stations:
            head:
              {section: 1, node: works, supply_flow: flow, return_flow: 10, supply_temp: 90, return_temp: 50,
               supply_pressure: 600, return_pressure: 300}
            mill:
              {section: 2, node: mill, supply_flow: 10, return_flow: 10, supply_temp: 89.2, return_temp: 50.4,
               supply_pressure: null, return_pressure: null}
    steps:
      - {set: {flow: 10}, gives: {water.stored: 35300}}
  leak-locator:
    shows: The head of the network sees a loss that the mill does not, so it lies between them.
    blocks: |
      where:
        type: leak-locator
        excess: loss
        suspected: loss > 0
        detected: loss > 0
        network:
          source: works
          nodes: [works, mill, school]
          sections:
            1: {between: [works, mill], length: 800, bore: 150}
            2: {between: [mill, school], length: 500, bore: 100}
          consumers: {school: {node: school, flow: 10}}
          stations:
            head:
              {section: 1, node: works, supply_flow: 10 + loss, return_flow: 10, supply_temp: 90, return_temp: 50,
               supply_pressure: 600, return_pressure: 300}
            mill:
              {section: 2, node: mill, supply_flow: 10, return_flow: 10, supply_temp: 89.2, return_temp: 50.4,
               supply_pressure: null, return_pressure: null}
    steps:
      - {set: {loss: 0}, wait: 10min, gives: {where.section: 0}}
      - {set: {loss: 2}, wait: 10min, gives: {where.section: 1}}
  burst-watch:
    shows: With the make-up meter standing still, the head of the network alone is not believed; with both, it is.
    blocks: |
      watch:
        type: burst-watch
        makeup: makeup
        network:
          source: works
          nodes: [works, school]
          sections: {1: {between: [works, school], length: 800, bore: 150}}
          consumers: {school: {node: school, flow: 10}}
          stations:
            head:
              {section: 1, node: works, supply_flow: 10 + loss, return_flow: 10, supply_temp: 90, return_temp: 50,
               supply_pressure: 600, return_pressure: 300}
    steps:
      - {set: {makeup: 1, loss: 1}, wait: 35min, gives: {watch.ready: true, watch.burst: false}}
      - {set: {loss: 6}, wait: 5min, gives: {watch.burst: false, watch.suspect: source}}
      - {set: {makeup: 6}, wait: 5min, gives: {watch.burst: true, watch.suspect: none}}
  loss-pattern:
    shows: A loss that never pauses is a leak.
    blocks: |
      pattern: {type: loss-pattern, excess: loss, detected: loss > 0}
    steps:
      - {set: {loss: 2}, wait: 10min, gives: {pattern.cause: leak}}
  insulation-monitor:
    scan: 10s
    shows: The supply begins to cool far more between the works and the mill.
    blocks: |
      wet:
        type: insulation-monitor
        learning: 30min
        averaging: 10min
        network:
          source: works
          nodes: [works, mill, school]
          sections:
            1: {between: [works, mill], length: 800, bore: 150}
            2: {between: [mill, school], length: 500, bore: 100}
          consumers: {school: {node: school, flow: 10}}
          stations:
            head:
              {section: 1, node: works, supply_flow: 10, return_flow: 10, supply_temp: 90, return_temp: 50,
               supply_pressure: 600, return_pressure: 300}
            mill:
              {section: 2, node: mill, supply_flow: 10, return_flow: 10, supply_temp: at_mill, return_temp: 50.4,
               supply_pressure: null, return_pressure: null}
    steps:
      - {set: {at_mill: 89.2}, wait: 2h, gives: {wet.detected: false}}
      - {set: {at_mill: 85}, wait: 1h, gives: {wet.section: 1}}
  pressure-test:
    shows: A shut-off pipe loses 50 kPa with no cooling to explain it.
    blocks: |
      test: {type: pressure-test, start: button, pressure: gauge, temperature: 20}
    steps:
      - {set: {button: false, gauge: 1000}, gives: {test.result: none}}
      - {set: {button: true}, wait: 2min, gives: {test.result: testing}}
      - {set: {gauge: 950}, wait: 4min, gives: {test.result: fail}}
  sensing-wire:
    shows: The insulation resistance falls, and the ratio places the moisture.
    blocks: |
      wire: {type: sensing-wire, insulation: resistance, loop: 12, ratio: 25, length: 500}
    steps:
      - {set: {resistance: 100}, gives: {wire.state: wet, wire.distance: 250}}
