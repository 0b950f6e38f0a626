# Where each signal is in the field.

devices:
  panel: {driver: modbus-tcp, host: 127.0.0.1, port: 5045, unit: 1, poll: 200ms, timeout: 1s}

tags:
  slot.level:      {input: {device: panel, table: input, address: 0, type: float32}}
  jet.range:       {input: {device: panel, table: input, address: 2, type: float32}}
  tank.not_high:   {input: {device: panel, table: discrete, address: 0}}

  supply.valve:    {output: {device: panel, table: holding, address: 0, type: float32}}
  supply.shutoff:  {output: {device: panel, table: coil, address: 0}}
  panel.heartbeat: {output: {device: panel, table: coil, address: 1}}
