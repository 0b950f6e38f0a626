# What is measured and driven. When heatloop stops, the burners stop, the valves stay, and the water keeps moving.

devices:
  panel: {driver: modbus-tcp, host: 127.0.0.1, port: 5034, unit: 1, poll: 1s, timeout: 1s}
  heat_meter: {driver: mbus-tcp, host: 127.0.0.1, port: 5035, address: 1, poll: 1min}
  radio: {driver: mqtt, host: 127.0.0.1, port: 5036, stale_after: 30min}   # the broker of the wireless room sensors

tags:
  outdoor.temp:
    {description: Outdoors, unit: degC, range: [-50, 60],
     input: {device: panel, table: input, address: 0, type: int16, scale: 0.1}}
  header.temp:
    {description: Header, unit: degC, range: [-10, 130],
     input: {device: panel, table: input, address: 1, type: int16, scale: 0.1}}
  water.pressure:
    {description: System pressure, unit: bar, range: [-0.2, 6],
     input: {device: panel, table: input, address: 2, type: int16, scale: 0.01}}
  hot_water.temp1:
    {description: "Cylinder, first sensor", unit: degC, range: [-10, 130],
     input: {device: panel, table: input, address: 3, type: int16, scale: 0.1}}
  hot_water.temp2:
    {description: "Cylinder, second sensor", unit: degC, range: [-10, 130],
     input: {device: panel, table: input, address: 4, type: int16, scale: 0.1}}
  gas.pulses: {description: Gas meter's pulses, input: {device: panel, table: input, address: 5, type: uint16}}
  heat.energy: {description: Heat delivered, unit: kWh, input: {device: heat_meter, quantity: energy}}

  hot_water.pump: {description: Charging pump, safe: false, output: {device: panel, table: coil, address: 0}}
  panel.heartbeat:
    {description: For the watchdog relay, heartbeat: true, output: {device: panel, table: coil, address: 1}}

templates:
  boiler:
    tags:
      boiler$n.temp:
        {description: Boiler $n, unit: degC, range: [-10, 130],
         input: {device: panel, table: input, address: $(7 + n), type: int16, scale: 0.1}}
      boiler$n.flame: {description: Boiler $n burns, input: {device: panel, table: discrete, address: $n}}
      boiler$n.fire:
        {description: Boiler $n called, safe: false, output: {device: panel, table: coil, address: $(2 * n)}}
      boiler$n.pump:
        {description: Boiler $n pump, safe: true, output: {device: panel, table: coil, address: $(2 * n + 1)}}
      boiler$n.rate:
        {description: Boiler $n firing rate, unit: "%", safe: 0,
         output: {device: panel, table: holding, address: $n, type: int16, scale: 0.1}}

  circuit:
    tags:
      $c.supply_temp:
        {description: $title supply, unit: degC, range: [-10, 130],
         input: {device: panel, table: input, address: $at, type: int16, scale: 0.1}}
      $c.room1:
        {description: "$title, first room", unit: degC, range: [-20, 50],
         input: {device: panel, table: input, address: $(at + 1), type: int16, scale: 0.01}}
      $c.room2:
        {description: "$title, second room", unit: degC, range: [-20, 50],
         input: {device: radio, topic: school/$c/room2, path: temperature}}
      $c.pump_runs: {description: $title pump runs, input: {device: panel, table: discrete, address: $at}}
      $c.limit_ok:
        {description: $title limit thermostat closed, input: {device: panel, table: discrete, address: $(at + 1)}}
      $c.pump: {description: $title pump, safe: true, output: {device: panel, table: coil, address: $at}}
      $c.valve_open:
        {description: $title valve opens, safe: false, output: {device: panel, table: coil, address: $(at + 1)}}
      $c.valve_close:
        {description: $title valve shuts, safe: false, output: {device: panel, table: coil, address: $(at + 2)}}
