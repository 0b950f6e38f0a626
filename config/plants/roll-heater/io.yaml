# Where each signal is in the field.

devices:
  panel: {driver: modbus-tcp, host: 127.0.0.1, port: 5046, unit: 1, poll: 200ms, timeout: 1s}

tags:
  water.temp:         {input: {device: panel, table: input, address: 0, type: float32}}
  water.check_temp:   {input: {device: panel, table: input, address: 2, type: float32}}
  chamber.temp:       {input: {device: panel, table: input, address: 4, type: float32}}
  chamber.check_temp: {input: {device: panel, table: input, address: 6, type: float32}}
  surface.temp:       {input: {device: panel, table: input, address: 8, type: float32}}
  surface.check_temp: {input: {device: panel, table: input, address: 10, type: float32}}
  water.flow:         {input: {device: panel, table: input, address: 12, type: float32}}
  roll.speed:         {input: {device: panel, table: input, address: 14, type: float32}}
  roll.turning:       {input: {device: panel, table: discrete, address: 0}}
  door.closed:        {input: {device: panel, table: discrete, address: 1}}
  door.latched:       {input: {device: panel, table: discrete, address: 2}}
  spray.pumping:      {input: {device: panel, table: discrete, address: 3}}

  header1.open:       {output: {device: panel, table: coil, address: 0}}
  header2.open:       {output: {device: panel, table: coil, address: 1}}
  header3.open:       {output: {device: panel, table: coil, address: 2}}
  header4.open:       {output: {device: panel, table: coil, address: 3}}
  header5.open:       {output: {device: panel, table: coil, address: 4}}
  spray.pump:         {output: {device: panel, table: coil, address: 5}}
  roll.drive:         {output: {device: panel, table: coil, address: 6}}
  panel.heartbeat:    {output: {device: panel, table: coil, address: 7}}
