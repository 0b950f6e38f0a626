title: Metering and condition
about: These measure flow and heat, add them up, and watch for fouling.
examples:
  totaliser:
    shows: Half an hour at 120 kW makes 60 kWh.
    blocks: |
      energy: {type: totaliser, input: power, per: 1h}
    steps:
      - {set: {power: 120}, wait: 30min, gives: {energy.out: 60}}
  orifice:
    shows: The flow in kg/s through a 165 mm plate in a 270 mm pipe.
    blocks: |
      flow: {type: orifice, differential: drop, temperature: 60, pipe: 270, bore: 165}
    steps:
      - {set: {drop: 25}, gives: {flow.out: 97.8}}
  flue-gas:
    shows: With a fifth more air than the gas needs, the flue gas condenses below this temperature.
    blocks: |
      flue: {type: flue-gas, excess_air: 1.2, fuel_heat: 1000, temperature: stack, cooled_to: 45}
    steps:
      - {set: {stack: 150}, gives: {flue.dew_point: 57.1}}
  frost-point:
    shows: Room air at half saturation lays down water below this temperature.
    blocks: |
      dew: {type: frost-point, temperature: 20, humidity: humidity}
    steps:
      - {set: {humidity: 50}, gives: {dew.out: 9.3}}
  exchanger-monitor:
    shows: It passes 100 kW across 10 K, which is a fifth less than it did when clean.
    blocks: |
      plates:
        {type: exchanger-monitor, hot_in: 80, hot_out: 50, cold_in: 40, cold_out: 70, heat: heat, clean: 12.5,
         averaging: 1min}
    steps:
      - {set: {heat: 100}, wait: 20min, gives: {plates.conductance: 10, plates.fouling: 20}}
  plate-rating:
    shows: The conductance of a clean exchanger, in kW/K.
    blocks: |
      clean:
        type: plate-rating
        hot_flow: flow
        hot_temp: 80
        cold_flow: 5
        cold_temp: 60
        plates:
          {plate_area: 0.27, thickness: 0.5, conductivity: 16.3, hot_channels: 31, cold_channels: 30,
           channel_section: 0.002}
    steps:
      - {set: {flow: 4}, gives: {clean.out: 22.3}}
