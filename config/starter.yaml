version: 1
name: starter
description: A heated tank

tasks: {main: 100ms}

# To control a real tank, name its device here, give `tank.temp` an `input` and `tank.valve` an `output`, and
# remove the two `model` blocks:
#
# devices:
#   plc: {driver: modbus-tcp, host: 127.0.0.1, port: 5020, unit: 1, poll: 100ms, timeout: 500ms}
#
#   input: {device: plc, reference: 30001, type: int16, scale: 0.1}
#   output: {device: plc, reference: 40011, type: int16, scale: 0.1}

tags:
  tank.temp: {description: Tank temperature, unit: degC}
  tank.setpoint: {description: Temperature wanted, unit: degC, initial: 60, range: [20, 90], write: operator}
  tank.valve: {description: Heating valve, unit: "%", safe: 0}

blocks:
  tank.loop:
    {type: pid, pv: tank.temp, sp: tank.setpoint, out: tank.valve, gain: 2, integral_time: 30s, limits: [0, 100]}

  # A stand-in for the tank: 15 °C with the valve shut, 95 °C with it wide open.
  model.pipe: {type: dead-time, input: 15 + 0.8 * tank.valve, delay: 3s}
  model.tank: {type: lag, input: model.pipe.out, time_constant: 30s, initial: 15, out: tank.temp}

alarms:
  tank.hot: {when: tank.temp > 85, clear: tank.temp < 83, delay: 5s, priority: high, text: Tank is hot}

trends:
  Temperature: [tank.temp, tank.setpoint]
  Valve: [tank.valve]
