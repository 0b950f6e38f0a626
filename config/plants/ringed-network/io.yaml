# What is measured, and where it is read.

devices:
  works: {driver: modbus-tcp, host: 127.0.0.1, port: 5037, unit: 1, poll: 5s, timeout: 2s}
  telemetry: {driver: modbus-tcp, host: 127.0.0.1, port: 5037, unit: 2, poll: 10s, timeout: 2s}

tags:
  makeup.flow:
    {description: "Make-up, less spill", unit: kg/s, frozen_after: 4min,
     input: {device: works, table: input, address: 0, type: float32}}
  source.supply_flow:
    {description: Sent from the works, unit: kg/s, frozen_after: 4min,
     input: {device: works, table: input, address: 2, type: float32}}
  source.return_flow:
    {description: Back at the works, unit: kg/s, frozen_after: 4min,
     input: {device: works, table: input, address: 4, type: float32}}
  source.supply_temp:
    {description: Supply at the works, unit: degC, frozen_after: 10min,
     input: {device: works, table: input, address: 6, type: float32}}
  source.return_temp:
    {description: Return at the works, unit: degC, frozen_after: 10min,
     input: {device: works, table: input, address: 8, type: float32}}
  source.supply_pressure:
    {description: Supply at the works, unit: kPa, frozen_after: 10min,
     input: {device: works, table: input, address: 10, type: float32}}
  source.return_pressure:
    {description: Return at the works, unit: kPa, frozen_after: 10min,
     input: {device: works, table: input, address: 12, type: float32}}
  east.flow:
    {description: Pumped by the east source, unit: kg/s, frozen_after: 10min,
     input: {device: works, table: input, address: 14, type: float32}}

templates:
  logger:
    each: [{n: 1}, {n: 2}, {n: 3}, {n: 4}]
    tags:
      logger$n.supply_pressure:
        {description: Logger $n supply, unit: kPa, frozen_after: 10min,
         input: {device: telemetry, table: input, address: $(4 * n), type: float32}}
      logger$n.return_pressure:
        {description: Logger $n return, unit: kPa, frozen_after: 10min,
         input: {device: telemetry, table: input, address: $(4 * n + 2), type: float32}}
    alarms:
      logger$n.silent:
        {when: not (good(logger$n.supply_pressure) and good(logger$n.return_pressure)), delay: 2h, priority: low,
         text: Logger $n is silent,
         guidance: "Check its modem and its battery. Meanwhile a leak is placed only within a wider stretch."}
  house:
    each: [{n: 1}, {n: 2}, {n: 3}, {n: 4}, {n: 5}, {n: 6}, {n: 7}, {n: 8}, {n: 9}, {n: 10},
           {n: 11}, {n: 12}, {n: 13}, {n: 14}, {n: 15}, {n: 16}, {n: 17}, {n: 18}, {n: 19}, {n: 20},
           {n: 21}, {n: 22}, {n: 23}, {n: 24}, {n: 25}, {n: 26}, {n: 27}, {n: 28}, {n: 29}, {n: 30}]
    tags:
      house$n.flow:
        {description: The meter of house $n, unit: kg/s, frozen_after: 2h,
         input: {device: telemetry, table: input, address: $(2 * n + 100), type: float32}}
    alarms:
      house$n.silent:
        {when: not good(house$n.flow), delay: 2h, priority: low, text: The meter of house $n is silent,
         guidance: Check its link. Meanwhile that house is taken to be loaded as the others are.}
