version: 1
name: ringed-network
description: A district network with five rings and two sources, watched for leaks by four pressure loggers
include: [io.yaml, campaign.yaml]

tasks:
  main: 60s     # the loggers and the meters report once a minute
  fast: 10s     # so that an operator's command does not wait that long

simulator:
  model: ringed-network
  warm_up: 6h
  parameters:
    # Describe your own network here. The tables are as a GIS exports them.
    network: &network
      source: works
      further_sources:
        east: {node: east, flow: 40, meter: "only(east.flow, not east.flow.frozen)"}
      nodes: nodes.csv
      sections: sections.csv
      consumers: consumers.csv
      loggers:      # `heatloop loggers ringed-network` says where the next should stand
        source: {node: works}
        logger1: {node: D4}
        logger2: {node: F1}
        logger3: {node: I3}
        logger4: {node: C1}

tags:
  leak.enable: {description: Turn off while pipes are filled or drained, initial: true, write: operator}
  leak.relearn: {description: Take the present losses and pressures as normal, momentary: true, write: engineer}
  leak.ready: {description: A small leak would be detected}
  leak.detected: {description: Water is being lost}
  leak.flow: {description: Size of the leak, unit: kg/s}
  meter.water_lost: {description: Water lost by leaks, unit: t}

blocks:
  water:
    {type: mains-water, flow: "fallback(source.supply_flow, 100)", supply_temp: source.supply_temp,
     return_temp: source.return_temp, volume: 690}
  makeup.believed: {type: expression, value: "only(makeup.flow, not makeup.flow.frozen)"}
  balance:
    {type: makeup-balance, description: Loss by the make-up meter, makeup: makeup.believed.out, stored: water.stored,
     doubt: water.doubt, smallest: 1, threshold: 600, most_background: 2, enable: leak.enable, relearn: leak.relearn}
  # The source's flow meters are a second witness, so that no one failure makes or hides a burst.
  backstop:
    type: burst-watch
    description: The watch for bursts
    makeup: makeup.believed.out
    supply_flow: only(source.supply_flow, not source.supply_flow.frozen)
    return_flow: only(source.return_flow, not source.return_flow.frozen)
    stored: water.stored
    enable: leak.enable
    relearn: leak.relearn
  believed: {type: expression, value: backstop.suspect != 'makeup'}
  watching: {type: expression, value: balance.ready and believed.out, out: leak.ready}
  found: {type: expression, value: backstop.burst or (balance.detected and believed.out), out: leak.detected}
  by_backstop: {type: expression, value: not believed.out or (backstop.burst and not (leak.ready and balance.detected))}
  size: {type: expression, value: backstop.flow if by_backstop.out else balance.flow, out: leak.flow}
  total: {type: totaliser, input: leak.flow / 1000, out: meter.water_lost}

  place:
    type: ring-locator
    description: Where the leak is
    network: *network
    size: backstop.flow if by_backstop.out else balance.excess
    suspected: leak.ready and balance.suspected
    detected: leak.detected
    supply_temp: source.supply_temp
    return_temp: source.return_temp
    enable: leak.enable
    relearn: leak.relearn

alarms:
  network.leak:
    {when: leak.detected, delay: 3min, off_delay: 10min, priority: high, text: The network is leaking,
     guidance: "The map marks the stretch; give it half an hour. Send a crew with a correlator to the sections in
       place.stretch, in that order."}
  network.burst:
    {when: backstop.burst and leak.flow > 10, clear: leak.flow < 8, priority: critical, text: A pipe has burst,
     guidance: "Keep people away from the hot water, and watch the return pressure."}
  leak.meters_disagree:
    {when: backstop.suspect != 'none', delay: 10min, off_delay: 30min,
     text: The make-up meter and the source's flow meters disagree,
     guidance: "backstop.suspect names the one that has moved alone. Check it, and look for a leak inside the works."}
  leak.signal_lost:
    when: >-
      not (good(makeup.flow) and good(water.stored) and good(source.supply_flow) and good(source.return_flow))
    delay: 10min
    text: A meter or a thermometer at the source is lost
    guidance: Check the make-up meter, the flow meters and the thermometers. A burst is still detected.
  leak.blind:
    {when: not leak.ready, delay: 6h, text: Leaks are not being watched for,
     guidance: "Check leak.enable, and the source's meters."}
  leak.cannot_place:
    {when: leak.ready and not place.ready, delay: 3h, priority: low, text: A leak could not be placed,
     guidance: "It needs the east source's meter, some consumers' meters, and two gauges on each pipe."}

trends:
  Water balance: [makeup.flow, balance.background, balance.excess, leak.flow]
  Placing: [place.section, place.confidence, place.width]
  Supply pressures: [logger1.supply_pressure, logger2.supply_pressure, logger3.supply_pressure, logger4.supply_pressure]
  Flows: [source.supply_flow, source.return_flow, east.flow]

dashboard:
  picture: ringed-network.svg
  key_figures:
    - {tag: makeup.flow, normal: [0, 2]}
    - {tag: leak.flow}
    - {tag: place.section}
    - {tag: place.width}
    - {tag: source.supply_temp, normal: [65, 105]}
  energy: [meter.water_lost]
  demo: [sim.leak.section, sim.leak.flow, sim.leak.pipe, sim.outdoor_temp, sim.shut.section, sim.east.running]
