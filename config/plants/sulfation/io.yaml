# Where each signal is in the field.

devices:
  panel: {driver: modbus-tcp, host: 127.0.0.1, port: 5044, unit: 1, poll: 200ms, timeout: 1s}

tags:
  reactor.temp:       {input: {device: panel, table: input, address: 0, type: float32}}
  reactor.check_temp: {input: {device: panel, table: input, address: 2, type: float32}}
  jacket.temp:        {input: {device: panel, table: input, address: 4, type: float32}}
  reactor.weight:     {input: {device: panel, table: input, address: 6, type: float32}}
  feed.flow:          {input: {device: panel, table: input, address: 8, type: float32}}
  caustic.flow:       {input: {device: panel, table: input, address: 10, type: float32}}
  so3.flow:           {input: {device: panel, table: input, address: 12, type: float32}}
  feed.total:         {input: {device: panel, table: input, address: 14, type: float32}}
  so3.total:          {input: {device: panel, table: input, address: 16, type: float32}}
  caustic.total:      {input: {device: panel, table: input, address: 18, type: float32}}
  air.flow:           {input: {device: panel, table: input, address: 20, type: float32}}
  stirrer.power:      {input: {device: panel, table: input, address: 22, type: float32}}
  stirrer.running:    {input: {device: panel, table: discrete, address: 0}}
  air.pressure:       {input: {device: panel, table: discrete, address: 1}}
  drain.closed:       {input: {device: panel, table: discrete, address: 2}}

  alcohol.pump:       {output: {device: panel, table: holding, address: 0, type: float32}}
  amide.pump:         {output: {device: panel, table: holding, address: 2, type: float32}}
  caustic.pump:       {output: {device: panel, table: holding, address: 4, type: float32}}
  jacket.valve:       {output: {device: panel, table: holding, address: 6, type: float32}}
  so3.valve:          {output: {device: panel, table: holding, address: 8, type: float32}}
  so3.shutoff:        {output: {device: panel, table: coil, address: 0}}
  stirrer.run:        {output: {device: panel, table: coil, address: 1}}
  air.run:            {output: {device: panel, table: coil, address: 2}}
  drain.open:         {output: {device: panel, table: coil, address: 3}}
  panel.heartbeat:    {output: {device: panel, table: coil, address: 4}}
