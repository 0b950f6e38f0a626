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
  leak.ready: {description: A leak would be detected}
  leak.detected: {description: Water is being lost}
  leak.flow: {description: Size of the leak, unit: kg/s}
  meter.water_lost: {description: Water lost by leaks, unit: t}

blocks:
  # Two balances with no instrument in common, so that no one failure hides a burst. The first is the finer.
  water:
    {type: mains-water, flow: "fallback(source.supply_flow, 100)", supply_temp: source.supply_temp,
     return_temp: source.return_temp, volume: 690}
  by_makeup:
    {type: makeup-balance, description: Loss by the make-up meter, makeup: "only(makeup.flow, not makeup.flow.frozen)",
     stored: water.stored, doubt: water.doubt, smallest: 1, threshold: 600, enable: leak.enable, relearn: leak.relearn}
  by_flows:
    type: makeup-balance
    description: Loss by the source's flow meters
    makeup: >-
      only(source.supply_flow - source.return_flow, not (source.supply_flow.frozen or source.return_flow.frozen))
    smallest: 4
    threshold: 1200
    enable: leak.enable
    relearn: leak.relearn
  watching: {type: expression, value: by_makeup.ready or by_flows.ready, out: leak.ready}
  found: {type: expression, value: by_makeup.detected or by_flows.detected, out: leak.detected}
  finer: {type: expression, value: by_makeup.ready and (by_makeup.detected or not by_flows.detected)}
  size: {type: expression, value: by_makeup.flow if finer.out else by_flows.flow, out: leak.flow}
  total: {type: totaliser, input: leak.flow / 1000, out: meter.water_lost}

  place:
    type: ring-locator
    description: Where the leak is
    network: *network
    size: by_makeup.excess if finer.out else by_flows.excess
    suspected: by_makeup.suspected if finer.out else by_flows.suspected
    detected: leak.detected
    supply_temp: source.supply_temp
    return_temp: source.return_temp
    enable: leak.enable
    relearn: leak.relearn

alarms:
  network.leak:
    {when: leak.detected, priority: high, text: The network is leaking,
     guidance: "The map marks the stretch; give it half an hour. Send a crew with a correlator to the sections in
       place.stretch, in that order."}
  network.burst:
    {when: leak.flow > 10, clear: leak.flow < 8, priority: critical, text: A pipe has burst,
     guidance: "Keep people away from the hot water, and watch the return pressure."}
  source.meters_disagree:
    {when: by_makeup.ready and by_flows.ready and abs(by_makeup.flow - by_flows.flow) > 3.5, delay: 20min,
     text: The make-up meter and the source's flow meters disagree about the loss,
     guidance: "One of the three meters is false, or water is lost inside the works. Check them before digging."}
  leak.one_balance:
    {when: leak.enable and not (good(by_makeup.excess) and good(by_flows.excess)) and leak.ready, delay: 30min,
     priority: low, text: One of the two water balances has stopped,
     guidance: "Check the source's make-up meter, flow meters and thermometers. A burst is still detected."}
  leak.blind:
    {when: not leak.ready, delay: 6h, text: Leaks are not being watched for,
     guidance: "Check leak.enable, and the source's meters."}
  leak.cannot_place:
    {when: leak.ready and not place.ready, delay: 3h, priority: low, text: A leak could not be placed,
     guidance: "It needs the east source's meter, some consumers' meters, and two gauges on each pipe."}

trends:
  Water balance: [makeup.flow, by_makeup.excess, by_flows.excess, leak.flow]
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
