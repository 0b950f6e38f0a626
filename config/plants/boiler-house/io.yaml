# Where each signal is in the field. What it means is in signals.yaml.

devices:
  house: {driver: modbus-tcp, host: 127.0.0.1, port: 5020, unit: 10, poll: 200ms, timeout: 500ms}

tags:
  outdoor.temp:            {input: {device: house, table: input, address: 0, type: float32}}
  network.supply_temp:     {input: {device: house, table: input, address: 2, type: float32}}
  network.return_temp:     {input: {device: house, table: input, address: 4, type: float32}}
  network.orifice:         {input: {device: house, table: input, address: 6, type: float32}}
  network.differential:    {input: {device: house, table: input, address: 8, type: float32}}
  network.supply_pressure: {input: {device: house, table: input, address: 10, type: float32}}
  network.return_pressure: {input: {device: house, table: input, address: 12, type: float32}}
  house.inlet_temp:        {input: {device: house, table: input, address: 14, type: float32}}
  house.gas_flow:          {input: {device: house, table: input, address: 16, type: float32}}
  house.gas_pressure:      {input: {device: house, table: input, address: 18, type: float32}}
  house.voltage:           {input: {device: house, table: input, address: 20, type: float32}}
  room.methane:            {input: {device: house, table: input, address: 22, type: float32}}
  room.co:                 {input: {device: house, table: input, address: 24, type: float32}}
  heater.temp:             {input: {device: house, table: input, address: 26, type: float32}}
  makeup.flow:             {input: {device: house, table: input, address: 28, type: float32}}
  makeup.temp:             {input: {device: house, table: input, address: 30, type: float32}}
  outdoor.second_temp:     {input: {device: house, table: input, address: 36, type: float32}}
  network.vessel_pressure: {input: {device: house, table: input, address: 38, type: float32}}
  room.second_methane:     {input: {device: house, table: input, address: 40, type: float32}}
  room.second_co:          {input: {device: house, table: input, address: 42, type: float32}}

  house.main_gas_valve:    {output: {device: house, table: coil, address: 0}}
  house.heartbeat:         {output: {device: house, table: coil, address: 1}}
  recirculation.valve:     {output: {device: house, table: holding, address: 0, type: float32}}
  bypass.valve:            {output: {device: house, table: holding, address: 2, type: float32}}
  heater.valve:            {output: {device: house, table: holding, address: 4, type: float32}}

templates:
  pumps:
    tags:
      $set.pump_speed:    {output: {device: house, table: holding, address: $(6 + at), type: float32}}
      $set.pump_power:    {input: {device: house, table: input, address: $(32 + at), type: float32}}
      $set.pump1.run:     {output: {device: house, table: coil, address: $(2 + at)}}
      $set.pump2.run:     {output: {device: house, table: coil, address: $(3 + at)}}
      $set.pump1.running: {input: {device: house, table: discrete, address: $at}}
      $set.pump2.running: {input: {device: house, table: discrete, address: $(1 + at)}}

  boiler:
    devices:
      boiler$n: {driver: modbus-tcp, host: 127.0.0.1, port: 5020, unit: $n, poll: 200ms, timeout: 500ms}
    tags:
      boiler$n.inlet_temp:    {input: {device: boiler$n, table: input, address: 0, type: float32}}
      boiler$n.outlet_temp:   {input: {device: boiler$n, table: input, address: 2, type: float32}}
      boiler$n.water_flow:    {input: {device: boiler$n, table: input, address: 4, type: float32}}
      boiler$n.gas_flow:      {input: {device: boiler$n, table: input, address: 6, type: float32}}
      boiler$n.air_flow:      {input: {device: boiler$n, table: input, address: 8, type: float32}}
      boiler$n.air_pressure:  {input: {device: boiler$n, table: input, address: 10, type: float32}}
      boiler$n.draught:       {input: {device: boiler$n, table: input, address: 12, type: float32}}
      boiler$n.oxygen:        {input: {device: boiler$n, table: input, address: 14, type: float32}}
      boiler$n.co:            {input: {device: boiler$n, table: input, address: 16, type: float32}}
      boiler$n.flue_temp:     {input: {device: boiler$n, table: input, address: 18, type: float32}}
      utiliser$n.water_temp:  {input: {device: boiler$n, table: input, address: 20, type: float32}}
      utiliser$n.gas_temp:    {input: {device: boiler$n, table: input, address: 22, type: float32}}
      utiliser$n.stack_temp:  {input: {device: boiler$n, table: input, address: 24, type: float32}}
      boiler$n.flame:         {input: {device: boiler$n, table: discrete, address: 0}}

      boiler$n.limit_temp:      {input: {device: boiler$n, table: input, address: 26, type: float32}}
      boiler$n.burner_pressure: {input: {device: boiler$n, table: input, address: 28, type: float32}}
      boiler$n.gas_valve_shut:  {input: {device: boiler$n, table: discrete, address: 1}}
      boiler$n.draught_switch:  {input: {device: boiler$n, table: discrete, address: 2}}
      boiler$n.flow_switch:     {input: {device: boiler$n, table: discrete, address: 3}}

      boiler$n.gas_valve:     {output: {device: boiler$n, table: coil, address: 0}}
      boiler$n.igniter:       {output: {device: boiler$n, table: coil, address: 1}}
      utiliser$n.water_valve: {output: {device: boiler$n, table: coil, address: 2}}
      boiler$n.heartbeat:     {output: {device: boiler$n, table: coil, address: 3}}
      boiler$n.gas_control:   {output: {device: boiler$n, table: holding, address: 0, type: float32}}
      boiler$n.fan_speed:     {output: {device: boiler$n, table: holding, address: 2, type: float32}}
      boiler$n.damper:        {output: {device: boiler$n, table: holding, address: 4, type: float32}}
      boiler$n.water_valve:   {output: {device: boiler$n, table: holding, address: 6, type: float32}}
      utiliser$n.bypass:      {output: {device: boiler$n, table: holding, address: 8, type: float32}}
