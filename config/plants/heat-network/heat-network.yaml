version: 1
name: heat-network
description: A district network of twelve sections, watched for leaks

tasks:
  main: 60s     # the metering points report once a minute
  fast: 10s     # so that an operator's command does not wait that long

simulator:
  model: heat-network
  warm_up: 6h
  parameters:
    # Describe your own network here. Lengths are in m, bores and roughness in mm, heat losses in W/(m·K).
    network: &network
      source: works
      ground_temp: 5
      nodes:
        works: {elevation: 0}
        A: {elevation: 2}
        B: {elevation: 4}
        C: {elevation: 5}
        D: {elevation: 8}
        E: {elevation: 11}
        F: {elevation: -1}
        G: {elevation: -3}
        H: {elevation: -4}
        I: {elevation: 6}
        J: {elevation: 9}
        K: {elevation: 3}
        L: {elevation: 1}
      sections:
        1: {between: [works, A], length: 1200, bore: 359, roughness: 0.5, heat_loss: 0.8}
        2: {between: [A, B], length: 900, bore: 309, roughness: 0.5, heat_loss: 0.7}
        3: {between: [B, C], length: 900, bore: 259, roughness: 0.5, heat_loss: 0.6}
        4: {between: [C, D], length: 800, bore: 207, roughness: 0.8, heat_loss: 0.55}
        5: {between: [D, E], length: 700, bore: 150, roughness: 0.8, heat_loss: 0.45}
        6: {between: [A, F], length: 1000, bore: 259, roughness: 0.5, heat_loss: 0.6}
        7: {between: [F, G], length: 900, bore: 207, roughness: 0.8, heat_loss: 0.55}
        8: {between: [G, H], length: 700, bore: 150, roughness: 0.8, heat_loss: 0.45}
        9: {between: [B, I], length: 1100, bore: 207, roughness: 0.5, heat_loss: 0.55}
        10: {between: [I, J], length: 800, bore: 150, roughness: 0.5, heat_loss: 0.45}
        11: {between: [C, K], length: 900, bore: 150, roughness: 0.1, heat_loss: 0.3, wire: true}
        12: {between: [F, L], length: 800, bore: 150, roughness: 0.1, heat_loss: 0.3, wire: true}
      consumers:   # kg/s at design load
        depot: {node: A, flow: 6}
        market: {node: B, flow: 6}
        school: {node: C, flow: 7}
        old_town: {node: D, flow: 8}
        hillside: {node: E, flow: 10}
        offices: {node: F, flow: 7}
        baths: {node: G, flow: 8}
        riverside: {node: H, flow: 10}
        college: {node: I, flow: 8}
        north_estate: {node: J, flow: 10}
        hospital: {node: K, flow: 10}
        new_estate: {node: L, flow: 10}
      stations:    # one where each section starts, and one at each far end
        station1: {section: 1, node: works}
        station2: {section: 2, node: A}
        station3: {section: 3, node: B}
        station4: {section: 4, node: C}
        station5: {section: 5, node: D}
        station6: {section: 6, node: A}
        station7: {section: 7, node: F}
        station8: {section: 8, node: G}
        station9: {section: 9, node: B}
        station10: {section: 10, node: I}
        station11: {section: 11, node: C}
        station12: {section: 12, node: F}
        station13: {section: 5, node: E}
        station14: {section: 8, node: H}
        station15: {section: 10, node: J}
        station16: {section: 11, node: K}
        station17: {section: 12, node: L}

devices:
  works: {driver: modbus-tcp, host: 127.0.0.1, port: 5030, unit: 1, poll: 5s, timeout: 2s}
  telemetry: {driver: modbus-tcp, host: 127.0.0.1, port: 5030, unit: 2, poll: 10s, timeout: 2s}

tags:
  # What the operator sets
  network.supply_offset:
    {description: Shift of the supply curve, unit: K, initial: 0, range: [-15, 10], write: operator}
  network.differential_setpoint:
    {description: Differential pressure at the works, unit: kPa, initial: 400, range: [300, 550], write: operator}
  network.return_pressure_setpoint:
    {description: Return pressure at the works, unit: kPa, initial: 300, range: [250, 450], write: operator}
  leak.enable: {description: Turn off while pipes are filled or drained, initial: true, write: operator}
  leak.relearn: {description: Take the present losses and meter errors as normal, momentary: true, write: engineer}
  test.start: {description: Begin the pressure test, momentary: true, write: operator}
  price.water: {description: Of a tonne of treated water, unit: EUR/t, initial: 2.5, range: [0, 10000], write: engineer}
  price.heat:
    {description: Of a megawatt-hour of heat, unit: EUR/MWh, initial: 60, range: [0, 1000000], write: engineer}

  # What is measured, besides the metering points and the wires
  outdoor.temp:
    {description: Outdoor temperature, unit: degC, range: [-70, 60], frozen_after: 1h,
     input: {device: works, table: input, address: 0, type: float32}}
  makeup.flow:
    {description: "Make-up, less spill", unit: kg/s, range: [-50, 200], frozen_after: 4min,
     input: {device: works, table: input, address: 2, type: float32}}
  test.pressure:
    {description: Test gauge; bad unless fitted, unit: kPa, range: [-20, 2500],
     input: {device: works, table: input, address: 4, type: float32}}
  test.temp:
    {description: Test thermometer; bad unless fitted, unit: degC, range: [0, 180],
     input: {device: works, table: input, address: 6, type: float32}}

  # What the works is asked for
  source.supply_temp:
    {description: Supply temperature wanted, unit: degC, safe: 90,
     output: {device: works, table: holding, address: 0, type: float32}}
  source.differential:
    {description: Differential pressure wanted, unit: kPa, safe: 400,
     output: {device: works, table: holding, address: 2, type: float32}}
  source.return_pressure:
    {description: Return pressure wanted, unit: kPa, safe: 300,
     output: {device: works, table: holding, address: 4, type: float32}}

  # What is worked out
  leak.ready: {description: The detector is watching}
  leak.detected: {description: Water is being lost}
  leak.flow: {description: Size of the leak, unit: kg/s}
  leak.evidence: {description: Evidence of a leak, unit: "%"}
  leak.cause: {description: Likeliest cause of the loss}
  leak.heat: {description: Heat in the leaking water, unit: kW}
  leak.cost: {description: Cost of the leak, unit: EUR/d}
  meter.makeup: {description: Make-up water, unit: t}
  meter.water_lost: {description: Water lost by leaks, unit: t}
  meter.heat_lost: {description: Heat lost by leaks, unit: MWh}
  meter.money_lost: {description: Cost of leaks, unit: EUR}

blocks:
  outdoor.filter:
    {type: lag, input: "fallback(outdoor.temp, fallback(previous(outdoor.filter.out), -21))", time_constant: 5min}
  network.curve: {type: curve, input: outdoor.filter.out, points: [[-21, 100], [-0.2, 90], [18, 70]]}
  ask.supply_temp: {type: expression, value: network.curve.out + network.supply_offset, out: source.supply_temp}
  ask.differential: {type: expression, value: network.differential_setpoint, out: source.differential}
  ask.return_pressure: {type: expression, value: network.return_pressure_setpoint, out: source.return_pressure}

  # Is water being lost, where, and how? With the test gauge fitted, a section is shut off.
  watching: {type: expression, value: leak.enable and not good(test.pressure)}
  water: {type: network-water, network: *network}
  makeup.believed: {type: expression, value: "only(makeup.flow, not makeup.flow.frozen)"}
  balance:
    {type: makeup-balance, makeup: makeup.believed.out, stored: water.stored, seepage: water.seepage,
     doubt: water.doubt, enable: watching.out, relearn: leak.relearn, most_background: 4.5}
  backstop:
    {type: burst-watch, description: The leak detector, network: *network, makeup: makeup.believed.out,
     stored: water.stored, enable: watching.out, relearn: leak.relearn}
  # Without the balance, the locator would take a small new leak for a drift of the metering points' meters.
  measuring: {type: expression, value: good(makeup.believed.out) and good(water.stored)}
  balanced: {type: expression, value: measuring.out and backstop.suspect != 'makeup'}
  by_backstop: {type: expression, value: backstop.burst and not (balanced.out and balance.detected)}
  finding.ready: {type: expression, value: balance.ready and balanced.out, out: leak.ready}
  finding.detected: {type: expression, value: balance.detected or backstop.burst, out: leak.detected}
  finding.flow: {type: expression, value: backstop.flow if by_backstop.out else balance.flow, out: leak.flow}
  finding.evidence:
    {type: expression, value: "max(balance.evidence, 100 if backstop.burst else 0)", out: leak.evidence}
  leak:
    {type: leak-locator, network: *network, excess: backstop.flow if by_backstop.out else balance.excess,
     suspected: balance.suspected or backstop.burst, detected: leak.detected,
     enable: watching.out and (balanced.out or backstop.burst), relearn: leak.relearn}
  pattern:
    {type: loss-pattern, excess: balance.excess, detected: leak.detected, burst: backstop.burst,
     unseen: 100 if backstop.suspect == 'makeup' else leak.unseen, section: leak.section if leak.confidence > 90 else 0,
     relearn: leak.relearn, cause: leak.cause}
  insulation: {type: insulation-monitor, network: *network, relearn: leak.relearn}
  test: {type: pressure-test, start: test.start, pressure: test.pressure, temperature: test.temp}

  # What it costs. Lost water is replaced from 5 °C.
  loss.temp:
    type: expression
    value: >-
      station1.supply_temp if leak.pipe in ('supply', 'consumer') else station1.return_temp if leak.pipe == 'return'
      else station1.return_temp + 0.5 * (station1.supply_temp - station1.return_temp)
  loss.heat: {type: expression, value: 4.19 * leak.flow * (loss.temp.out - 5), out: leak.heat}
  loss.cost: {type: expression, value: 86.4 * leak.flow * price.water + 0.024 * leak.heat * price.heat, out: leak.cost}
  total.makeup: {type: totaliser, input: makeup.flow / 1000, out: meter.makeup}
  total.water: {type: totaliser, input: leak.flow / 1000, out: meter.water_lost}
  total.heat: {type: totaliser, input: leak.heat / 3600000, out: meter.heat_lost}
  total.money: {type: totaliser, input: leak.cost / 86400, out: meter.money_lost}

alarms:
  network.leak:
    {when: leak.cause == 'leak', priority: high, text: The network is leaking,
     guidance: "The map names the section; give it up to an hour to be sure. Send a crew with a correlator to the
       sections in leak.stretch."}
  network.burst:
    {when: leak.flow > 10 and leak.cause != 'meter', clear: leak.flow < 8, priority: critical, text: A pipe has burst,
     guidance: "Keep people away from the hot water. Shut off the section on the map, and watch the return pressure."}
  network.draw_off:
    {when: leak.cause == 'draw-off', text: Water is being drawn off,
     guidance: "The loss comes and goes, so it is no hole. Visit the consumers on the section that the map names while
       it lasts."}
  network.insulation:
    {when: insulation.detected, text: A section is losing too much heat,
     guidance: "See insulation.section. Look for a flooded duct or a blocked drain, and check the thermometers at both
       ends."}
  makeup.meter:
    {when: leak.cause == 'meter', text: Only the make-up meter sees a loss,
     guidance: "Check that meter, and look for a leak or an open drain inside the works."}
  stations.drifting:
    {when: leak.drifting != 'none', delay: 10min, priority: low,
     text: A metering point's flow meters have drifted apart,
     guidance: "See leak.drifting. It is left out of the search for leaks until its meters agree again."}
  leak.signal_lost:
    {when: not measuring.out, suppress: makeup.flow.frozen, delay: 10min,
     text: The make-up meter or metering point 1 is lost,
     guidance: "Only a burst can be detected until it is back. Check the meter, the metering point and their cables."}
  leak.meters_disagree:
    {when: backstop.suspect != 'none', suppress: leak.cause == 'meter', delay: 10min, off_delay: 30min,
     text: The make-up meter and metering point 1 disagree,
     guidance: "backstop.suspect names the one that has moved alone. Check it; if it is changed, press leak.relearn."}
  outdoor.lost:
    {when: not good(outdoor.temp), delay: 10min, priority: low, text: The outdoor sensor is lost,
     guidance: The supply curve holds its last value. Check the sensor and its cable.}
  leak.blind:
    {when: not leak.ready, delay: 6h, priority: low, text: Leaks are not being watched for,
     guidance: "Check leak.enable, and that the test gauge has been taken off."}
  test.failed:
    {when: test.result == 'fail', suppress: not good(test.pressure),
     text: The shut-off section does not hold its pressure,
     guidance: "Check that its valves and drains are tight, then open it up and find the spot with a correlator."}

# Each instrument fails in every way, and then a pipe bursts. Section 1 is the hardest, as one metering point sees it.
campaign:
  duration: 20min
  harms:
    water lost unannounced: {when: sim.leak.actual_flow > 4, for: 15min}
  points:
    cooling:   # three metering points stand for all: at the source, in a chamber, and at a far end
      {then: [{after: 1min, set: {network.supply_offset: -15}}],
       instruments: [makeup.flow, outdoor.temp, "source.*", "wire11.*", "station1.*", "station2.*", "station13.*"]}
  events:
    burst:
      {set: {sim.leak.section: 1, sim.leak.flow: 5}, after: 20min,
       guarded_by: [makeup.flow, "station1.*", "station2.*"]}
  sizes: {kg/s: 5, kPa: 50, kohm: 1000, ohm: 10, "%": 10}

trends:
  Water balance: [makeup.flow, balance.background, balance.excess, leak.flow]
  Evidence: [leak.evidence, leak.confidence]
  Suspect section: [leak.section, insulation.section]
  Temperatures: [source.supply_temp, station1.supply_temp, station1.return_temp, outdoor.temp]
  Flows: [station1.supply_flow, station1.return_flow]
  Pressures: [station1.supply_pressure, station13.supply_pressure, station13.return_pressure, station1.return_pressure]

dashboard:
  picture: heat-network.svg
  key_figures:
    - {tag: makeup.flow, normal: [2, 4]}
    - {tag: leak.evidence, normal: [0, 50]}
    - {tag: leak.flow}
    - {tag: leak.cost}
    - {tag: station1.supply_temp, normal: [65, 105]}
    - {tag: station1.supply_flow}
  energy: [meter.makeup, meter.water_lost, meter.heat_lost, meter.money_lost]
  energy_ratios:
    - {title: Share of the make-up lost by leaks, of: meter.water_lost, over: meter.makeup, factor: 100, unit: "%"}
  demo: [sim.leak.section, sim.leak.flow, sim.leak.pipe, sim.outdoor_temp, sim.flooded.section, sim.station3.offline]

templates:
  station:
    each: [{n: 1}, {n: 2}, {n: 3}, {n: 4}, {n: 5}, {n: 6}, {n: 7}, {n: 8}, {n: 9}, {n: 10}, {n: 11}, {n: 12},
           {n: 13}, {n: 14}, {n: 15}, {n: 16}, {n: 17}]
    tags:
      station$n.supply_flow:
        {description: Metering point $n supply flow, unit: kg/s,
         input: {device: telemetry, table: input, address: $(12 * n), type: float32}}
      station$n.return_flow:
        {description: Metering point $n return flow, unit: kg/s,
         input: {device: telemetry, table: input, address: $(12 * n + 2), type: float32}}
      station$n.supply_pressure:
        {description: Metering point $n supply pressure, unit: kPa,
         input: {device: telemetry, table: input, address: $(12 * n + 4), type: float32}}
      station$n.return_pressure:
        {description: Metering point $n return pressure, unit: kPa,
         input: {device: telemetry, table: input, address: $(12 * n + 6), type: float32}}
      station$n.supply_temp:
        {description: Metering point $n supply temperature, unit: degC,
         input: {device: telemetry, table: input, address: $(12 * n + 8), type: float32}}
      station$n.return_temp:
        {description: Metering point $n return temperature, unit: degC,
         input: {device: telemetry, table: input, address: $(12 * n + 10), type: float32}}
    alarms:
      station$n.silent:
        {when: not good(station$n.supply_flow), delay: 2h, priority: low, text: Metering point $n is silent,
         guidance: "Check its modem and its battery. Meanwhile a leak near it is placed only within a wider stretch."}
  wire:
    each: [{n: 11, length: 900}, {n: 12, length: 800}]
    tags:
      wire$n.insulation:
        {description: Section $n wire to pipe, unit: kohm,
         input: {device: telemetry, table: input, address: $(6 * n + 1000), type: float32}}
      wire$n.loop:
        {description: Section $n wire loop, unit: ohm,
         input: {device: telemetry, table: input, address: $(6 * n + 1002), type: float32}}
      wire$n.ratio:
        {description: Section $n resistance ratio, unit: "%",
         input: {device: telemetry, table: input, address: $(6 * n + 1004), type: float32}}
    blocks:
      wire$n:
        {type: sensing-wire, insulation: wire$n.insulation, loop: wire$n.loop, ratio: wire$n.ratio, length: $length}
    alarms:
      wire$n.wet:
        {when: wire$n.state == 'wet', text: The insulation of section $n is wet,
         guidance: "Dig at wire$n.distance from the section's start. With no leak detected, the casing is letting ground
           water in."}
      wire$n.lost:
        {when: not (good(wire$n.insulation) and good(wire$n.loop) and good(wire$n.ratio)), delay: 30min, priority: low,
         text: The wire's instrument in section $n is lost, guidance: Moisture there now goes unseen. Check its link.}
      wire$n.broken:
        {when: wire$n.state == 'broken', delay: 2min, priority: low, text: The sensing wire of section $n is broken,
         guidance: Moisture there now goes unseen. Find the break with a pulse reflectometer.}
