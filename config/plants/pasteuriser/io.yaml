# Where each signal is in the field.

devices:
  panel: {driver: modbus-tcp, host: 127.0.0.1, port: 5043, unit: 1, poll: 200ms, timeout: 1s}

tags:
  juice.flow:        {input: {device: panel, table: input, address: 0, type: float32}}
  regenerator.boost: {input: {device: panel, table: input, address: 2, type: float32}}
  tank.temp:         {input: {device: panel, table: input, address: 4, type: float32}}
  regenerator.temp:  {input: {device: panel, table: input, address: 6, type: float32}}
  heater.temp:       {input: {device: panel, table: input, address: 8, type: float32}}
  hold.temp:         {input: {device: panel, table: input, address: 10, type: float32}}
  hold.check_temp:   {input: {device: panel, table: input, address: 12, type: float32}}
  evaporator.temp:   {input: {device: panel, table: input, address: 14, type: float32}}
  product.temp:      {input: {device: panel, table: input, address: 16, type: float32}}
  valve.is_forward:  {input: {device: panel, table: discrete, address: 0}}
  booster.running:   {input: {device: panel, table: discrete, address: 1}}
  heat_pump.healthy: {input: {device: panel, table: discrete, address: 2}}

  pump.speed:        {output: {device: panel, table: holding, address: 0, type: float32}}
  heat_pump.load:    {output: {device: panel, table: holding, address: 2, type: float32}}
  steam.valve:       {output: {device: panel, table: holding, address: 4, type: float32}}
  cooler.valve:      {output: {device: panel, table: holding, address: 6, type: float32}}
  pump.run:          {output: {device: panel, table: coil, address: 0}}
  booster.run:       {output: {device: panel, table: coil, address: 1}}
  valve.forward:     {output: {device: panel, table: coil, address: 2}}
  heat_pump.run:     {output: {device: panel, table: coil, address: 3}}
  panel.heartbeat:   {output: {device: panel, table: coil, address: 4}}
