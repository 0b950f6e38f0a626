version: 1
name: When one consumer halves its flow, the others barely notice and the boilers save the heat
plant: boiler-house
start: {sim.outdoor_temp: -15}
steps:
  - at: 10min
    over: 5min
    remember:
      own_before: sim.consumer1.heat
      second_before: sim.consumer2.flow
      third_before: sim.consumer3.flow
      output_before: sim.house.boiler_output
  - set: {sim.consumer1.valve: 0.5}
  - for: 70min
    expect: abs(sim.consumer2.flow / second_before - 1) < 0.02 and abs(sim.consumer3.flow / third_before - 1) < 0.02
  - {over: 5min,
     remember: {saved_there: own_before - sim.consumer1.heat, saved_here: output_before - sim.house.boiler_output}}
  - expect: saved_there > 1500 and saved_here >= 0.9 * saved_there
