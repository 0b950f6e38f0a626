# Where each signal is in the field.

devices:
  panel: {driver: modbus-tcp, host: 127.0.0.1, port: 5041, unit: 10, poll: 500ms, timeout: 2s}

tags:
  station.pressure:   {input: {device: panel, table: input, address: 0, type: float32}}
  station.pressure_b: {input: {device: panel, table: input, address: 2, type: float32}}
  station.pressure_c: {input: {device: panel, table: input, address: 4, type: float32}}
  station.suction:    {input: {device: panel, table: input, address: 6, type: float32}}
  station.suction_b:  {input: {device: panel, table: input, address: 8, type: float32}}
  station.suction_c:  {input: {device: panel, table: input, address: 10, type: float32}}
  station.offtake:    {input: {device: panel, table: input, address: 12, type: float32}}

templates:
  unit:
    devices:
      unit$n: {driver: modbus-tcp, host: 127.0.0.1, port: 5041, unit: $n, poll: 500ms, timeout: 2s}
    tags:
      unit$n.flow:         {input: {device: unit$n, table: input, address: 0, type: float32}}
      unit$n.speed:        {input: {device: unit$n, table: input, address: 2, type: float32}}
      unit$n.power:        {input: {device: unit$n, table: input, address: 4, type: float32}}
      unit$n.fuel:         {input: {device: unit$n, table: input, address: 6, type: float32}}
      unit$n.on_line:      {input: {device: unit$n, table: discrete, address: 0}}
      unit$n.healthy:      {input: {device: unit$n, table: discrete, address: 1}}
      unit$n.run:          {output: {device: unit$n, table: coil, address: 0}}
      unit$n.heartbeat:    {output: {device: unit$n, table: coil, address: 1}}
      unit$n.speed_demand: {output: {device: unit$n, table: holding, address: 0, type: float32}}
      unit$n.recycle:      {output: {device: unit$n, table: holding, address: 2, type: float32}}
