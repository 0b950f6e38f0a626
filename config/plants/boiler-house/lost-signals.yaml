# A lost signal raises one alarm, which names it. The loops that it stops, and a silent device's signals, add no more.

templates:
  house_signals:
    each:
      - {tag: outdoor.temp,            title: outdoor thermometer,           then: The curve holds its last value.}
      - {tag: outdoor.second_temp,     title: second outdoor thermometer,    then: The first one is unchecked.}
      - {tag: network.supply_temp,     title: supply thermometer,            then: The outlet setpoint is held.}
      - {tag: network.return_temp,     title: return thermometer,            then: The stage is held.}
      - {tag: network.orifice,         title: network flow meter,            then: The stage is held.}
      - {tag: network.differential,    title: differential pressure,         then: The network pump holds its speed.}
      - {tag: network.supply_pressure, title: supply pressure,               then: No burner may fire.}
      - {tag: network.return_pressure, title: return pressure,               then: The make-up pump holds its speed.}
      - {tag: network.vessel_pressure, title: expansion vessel's pressure,   then: The return pressure is unchecked.}
      - {tag: house.inlet_temp,        title: inlet header's thermometer,    then: The recirculation is half open.}
      - {tag: house.gas_flow,          title: house's gas meter,             then: Gas is not being counted.}
      - {tag: house.gas_pressure,      title: gas pressure,                  then: No burner may fire.}
      - {tag: house.voltage,           title: supply voltage,                then: No burner may fire.}
      - {tag: room.methane,            title: first methane detector,        then: The main gas valve is shut.}
      - {tag: room.second_methane,     title: second methane detector,       then: The main gas valve is shut.}
      - {tag: room.co,                 title: first CO detector,             then: The main gas valve is shut.}
      - {tag: room.second_co,          title: second CO detector,            then: The main gas valve is shut.}
      - {tag: heater.temp,             title: stage I heater's thermometer,  then: The heater is shut.}
      - {tag: makeup.flow,             title: make-up meter,                 then: Leaks are not being watched for.}
      - {tag: makeup.temp,             title: make-up thermometer,           then: The utilisers are bypassed.}
    alarms:
      $tag.lost:
        {when: not good($tag), delay: 6s, suppress: system.device.house.failed, task: checks,
         text: The signal of the $title is lost, guidance: $then Check the instrument and its wiring.}

  boiler_signals:
    each:
      - {unit: boiler,   signal: outlet_temp,     title: outlet thermometer}
      - {unit: boiler,   signal: limit_temp,      title: limit thermometer}
      - {unit: boiler,   signal: water_flow,      title: water flow meter}
      - {unit: boiler,   signal: flow_switch,     title: flow switch}
      - {unit: boiler,   signal: gas_flow,        title: gas meter}
      - {unit: boiler,   signal: burner_pressure, title: burner pressure}
      - {unit: boiler,   signal: gas_valve_shut,  title: shut-off valve's seat switch}
      - {unit: boiler,   signal: air_flow,        title: air meter}
      - {unit: boiler,   signal: air_pressure,    title: air pressure}
      - {unit: boiler,   signal: draught,         title: draught transmitter}
      - {unit: boiler,   signal: draught_switch,  title: draught switch}
      - {unit: boiler,   signal: flame,           title: flame detector}
      - {unit: boiler,   signal: oxygen,          title: O₂ probe}
      - {unit: boiler,   signal: co,              title: CO analyser}
      - {unit: boiler,   signal: flue_temp,       title: flue thermometer}
      - {unit: utiliser, signal: water_temp,      title: utiliser's water thermometer}
      - {unit: utiliser, signal: gas_temp,        title: utiliser's gas thermometer}
      - {unit: utiliser, signal: stack_temp,      title: stack thermometer}
    alarms:
      $(unit)1.$signal.lost:
        {when: not good($(unit)1.$signal), delay: 6s, suppress: system.device.boiler1.failed, task: checks,
         text: Boiler 1 has lost the signal of its $title, guidance: Check the instrument and its wiring.}
      $(unit)2.$signal.lost:
        {when: not good($(unit)2.$signal), delay: 6s, suppress: system.device.boiler2.failed, task: checks,
         text: Boiler 2 has lost the signal of its $title, guidance: Check the instrument and its wiring.}
      $(unit)3.$signal.lost:
        {when: not good($(unit)3.$signal), delay: 6s, suppress: system.device.boiler3.failed, task: checks,
         text: Boiler 3 has lost the signal of its $title, guidance: Check the instrument and its wiring.}

  # These take the place of the loops' own alarms, and stand only where none of those above gives the cause.
  house_loops:
    each:
      - {loop: header.master,         inputs: good(network.supply_temp)}
      - {loop: supply.trim,           inputs: good(network.supply_temp)}
      - {loop: inlet.temperature,     inputs: good(house.inlet_temp)}
      - {loop: inlet.flow,            inputs: good(house.water_flow)}
      - {loop: heater.loop,           inputs: good(heater.temp) and good(makeup.flow)}
      - {loop: utiliser.loop,         inputs: good(makeup.temp) and good(network.return_temp)}
      - {loop: network.pressure_loop, inputs: good(network.differential)}
      - {loop: makeup.pressure_loop,  inputs: good(network.return_pressure)}
    alarms:
      $loop.failed: {when: $loop.failed, suppress: not ($inputs), task: checks, text: $loop has lost an input}

  boiler:
    alarms:
      boiler$n.power.failed:
        {when: boiler$n.power.failed, task: checks, text: Boiler $n outlet temperature loop has lost an input,
         suppress: not (good(boiler$n.outlet_temp) and good(boiler$n.inlet_temp) and good(boiler$n.water_flow))}
      boiler$n.oxygen_trim.failed:
        {when: boiler$n.oxygen_trim.failed, task: checks, text: Boiler $n O₂ trim has lost an input,
         suppress: not good(boiler$n.oxygen)}
      boiler$n.co_override.failed:
        {when: boiler$n.co_override.failed, task: checks, text: Boiler $n CO override has lost an input,
         suppress: not good(boiler$n.co)}
      boiler$n.air_loop.failed:
        {when: boiler$n.air_loop.failed, task: checks, text: Boiler $n air flow loop has lost an input,
         suppress: not good(boiler$n.air_flow)}
      boiler$n.gas_loop.failed:
        {when: boiler$n.gas_loop.failed, task: checks, text: Boiler $n gas flow loop has lost an input,
         suppress: not (good(boiler$n.gas_flow) and good(boiler$n.air_flow))}
      boiler$n.draught_loop.failed:
        {when: boiler$n.draught_loop.failed, task: checks, text: Boiler $n draught loop has lost an input,
         suppress: not (good(boiler$n.draught) and good(boiler$n.gas_flow) and good(boiler$n.air_flow))}
      utiliser$n.stack_loop.failed:
        {when: utiliser$n.stack_loop.failed, task: checks, text: Stack $n loop has lost an input,
         suppress: not (good(utiliser$n.stack_temp) and good(boiler$n.oxygen) and good(boiler$n.flue_temp))}
      utiliser$n.boiling_loop.failed:
        {when: utiliser$n.boiling_loop.failed, task: checks, text: Utiliser $n water loop has lost an input,
         suppress: not good(utiliser$n.water_temp)}
