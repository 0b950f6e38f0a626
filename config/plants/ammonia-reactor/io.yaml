# Where each signal is in the field.

devices:
  panel: {driver: modbus-tcp, host: 127.0.0.1, port: 5042, unit: 1, poll: 200ms, timeout: 1s}

tags:
  air.flow:         {input: {device: panel, table: input, address: 0, type: float32}}
  ammonia.flow:     {input: {device: panel, table: input, address: 2, type: float32}}
  mixture.analysis: {input: {device: panel, table: input, address: 4, type: float32}}
  mixture.temp:     {input: {device: panel, table: input, address: 6, type: float32}}
  layer1.temp:      {input: {device: panel, table: input, address: 8, type: float32}}
  layer2.temp:      {input: {device: panel, table: input, address: 10, type: float32}}
  layer3.temp:      {input: {device: panel, table: input, address: 12, type: float32}}
  outlet.slip:      {input: {device: panel, table: input, address: 14, type: float32}}

  air.blower:       {output: {device: panel, table: holding, address: 0, type: float32}}
  ammonia.valve:    {output: {device: panel, table: holding, address: 2, type: float32}}
  ammonia.shutoff:  {output: {device: panel, table: coil, address: 0}}
  igniter.on:       {output: {device: panel, table: coil, address: 1}}
  panel.heartbeat:  {output: {device: panel, table: coil, address: 2}}
