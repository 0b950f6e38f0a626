version: 1
name: kiln
tasks: {main: 500ms}
simulator: {model: kiln}

devices:
  panel: {driver: modbus-tcp, host: 127.0.0.1, port: 5020, poll: 200ms}

tags:
  kiln.temp: {unit: degC, input: {device: panel, table: input, address: 0, type: int16, scale: 0.1}}
  kiln.heater: {unit: "%", safe: 0, output: {device: panel, table: holding, address: 0, type: int16, scale: 0.1}}
  kiln.fire: {description: Run the programme, initial: false, write: operator}

blocks:
  programme: {type: ramp-soak, run: kiln.fire, temperature: kiln.temp, peak: 300, rate: 15, soak: 10min}
  kiln.loop:
    type: pid
    pv: kiln.temp
    sp: programme.setpoint
    out: kiln.heater
    track: programme.phase in ('idle', 'done')
    track_value: 0
    gain: 6
    integral_time: 100s

trends:
  Temperature: [kiln.temp, programme.setpoint]
