version: 1
name: tank
tasks: {main: 100ms}          # a block runs in the first task unless it names one
devices:
  plc: {driver: modbus-tcp, host: 127.0.0.1, port: 5020, unit: 1, poll: 100ms, timeout: 500ms}
  skid: {driver: opcua, url: "opc.tcp://127.0.0.1:4840", security: none}
tags:
  tank.temp: {unit: degC, input: {device: plc, table: holding, address: 0, type: int16, scale: 0.1}}
  tank.level: {unit: m, input: {device: skid, node: "nsu=urn:example:skid;s=Level"}}
  tank.setpoint: {unit: degC, initial: 60, range: [20, 90], write: operator}
  tank.valve:
    unit: "%"
    safe: 0
    output: {device: plc, table: holding, address: 10, type: float32, order: CDAB}
blocks:
  tank.loop:
    {type: pid, pv: tank.temp, sp: tank.setpoint, out: tank.valve,
     gain: 2, integral_time: 30s, limits: [0, 100]}
alarms:
  tank.hot: {when: tank.temp > 85, clear: tank.temp < 83, delay: 5s, priority: high, text: Tank is hot}
