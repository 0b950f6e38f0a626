# Heat, gas and their totals; the utilisers' condition; and the water balance that finds leaks.

constants:
  utiliser_area: 27             # m²
  clean_transfer: 0.061         # kW/(m²·K), at the rated flow of flue gas
  rated_flue_flow: 3.48         # kg/s
  transfer_exponent: 0.6        # of that flow

tags:
  network.heat: {description: Heat sent to the network, unit: kW}
  house.fuel_heat: {description: Heat in the gas, unit: kW}
  house.efficiency: {description: "Heat sent over heat in the gas, smoothed", unit: "%"}
  house.pump_power: {description: Pump electricity, unit: kW}
  utiliser.heat: {description: Heat recovered, unit: kW}
  utiliser.gas_saved: {description: Gas saved by the utilisers, unit: m3/s}
  meter.gas: {description: Gas burnt, unit: m3}
  meter.heat_delivered: {description: Heat sent to the network, unit: MWh}
  meter.heat_recovered: {description: Heat recovered, unit: MWh}
  meter.gas_saved: {description: Gas saved by the utilisers, unit: m3}
  meter.co2: {description: CO₂ released, unit: t}
  meter.pump_electricity: {description: Pump electricity, unit: kWh}
  meter.makeup: {description: Make-up water, unit: t}

blocks:
  network.heat_meter:
    type: expression
    value: water_heat * network.flow * (network.supply_temp - network.return_temp)
    out: network.heat
  house.fuel: {type: expression, value: gas_heat * house.gas_flow, out: house.fuel_heat}
  house.mean_heat: {type: lag, input: network.heat, time_constant: 5min}
  house.mean_fuel: {type: lag, input: house.fuel_heat, time_constant: 5min}
  house.efficiency_meter:
    type: expression
    value: "100 * house.mean_heat.out / house.mean_fuel.out if house.mean_fuel.out > 500 else 0"
    out: house.efficiency
  house.pumps: {type: expression, value: network.pump_power + makeup.pump_power, out: house.pump_power}
  utiliser.heat_meter:
    {type: expression, value: water_heat * makeup.flow * (makeup.temp - heater.temp), out: utiliser.heat}
  utiliser.saving: {type: expression, value: utiliser.heat / (gas_heat * boiler_efficiency), out: utiliser.gas_saved}
  total.gas: {type: totaliser, input: house.gas_flow, cutoff: 0.005, out: meter.gas}
  total.heat_delivered: {type: totaliser, input: network.heat / 1000, per: 1h, out: meter.heat_delivered}
  total.heat_recovered: {type: totaliser, input: utiliser.heat / 1000, per: 1h, out: meter.heat_recovered}
  total.gas_saved: {type: totaliser, input: utiliser.gas_saved, out: meter.gas_saved}
  total.co2: {type: expression, value: gas_co2 * meter.gas, out: meter.co2}
  total.pump_electricity: {type: totaliser, input: house.pump_power, per: 1h, out: meter.pump_electricity}
  total.makeup: {type: totaliser, input: makeup.flow / 1000, out: meter.makeup}

  # Leaks: make-up, less what the mains and the vessel take up, less the usual loss, which goes with the flow.
  network.water:
    type: mains-water
    task: slow
    flow: network.flow
    supply_temp: network.supply_temp
    return_temp: network.return_temp
    pressure: network.return_pressure
    volume: 112
    vessel: 10
  leak:
    type: makeup-balance
    task: slow
    makeup: makeup.flow
    stored: network.water.stored
    doubt: network.water.doubt
    seepage: network.flow
    learning: 20min
    relearn: leak.relearn

templates:
  pumps:
    tags:
      $set.pump1.hours: {description: $title pump 1 run hours, unit: h}
      $set.pump2.hours: {description: $title pump 2 run hours, unit: h}
    blocks:
      $set.pump1.clock: {type: totaliser, input: count($set.pump1.running), per: 1h, out: $set.pump1.hours}
      $set.pump2.clock: {type: totaliser, input: count($set.pump2.running), per: 1h, out: $set.pump2.hours}

  boiler:
    tags:
      boiler$n.hours: {description: Boiler $n run hours, unit: h}
      boiler$n.starts: {description: Boiler $n starts}
      utiliser$n.heat: {description: Utiliser $n heat, unit: kW}
      utiliser$n.fouling: {description: Utiliser $n conductance lost, unit: "%"}
      utiliser$n.condensing_gain: {description: What cooling flue $n to 45 °C would add, unit: kW}

    blocks:
      # The utiliser monitor. The gas through the plates follows from their heat balance, whatever the bypass does.
      utiliser$n.heat_meter:
        type: expression
        value: >-
          water_heat * makeup.flow * (utiliser$n.water_temp - heater.temp)
          / count(utiliser1.water_valve, utiliser2.water_valve, utiliser3.water_valve) if utiliser$n.water_valve else 0
        out: utiliser$n.heat
      utiliser$n.steady:
        {type: on-delay, input: boiler$n.modulating and makeup.flow > 0.5 and utiliser$n.bypass < 70, delay: 10min}
      utiliser$n.monitor:
        type: exchanger-monitor
        hot_in: boiler$n.flue_temp
        hot_out: utiliser$n.gas_temp
        cold_in: heater.temp
        cold_out: utiliser$n.water_temp
        heat: utiliser$n.heat
        enable: utiliser$n.steady.out
        fouling: utiliser$n.fouling
        clean: >-
          clean_transfer * utiliser_area * (utiliser$n.heat / (flue_gas_heat * (boiler$n.flue_temp -
          utiliser$n.gas_temp)) / rated_flue_flow) ** transfer_exponent
      utiliser$n.condensing:
        type: expression
        value: "max(boiler$n.flue_gas.dry_heat + boiler$n.flue_gas.latent_heat - utiliser$n.heat, 0)"
        out: utiliser$n.condensing_gain

      boiler$n.clock: {type: totaliser, input: count(boiler$n.gas_valve), per: 1h, out: boiler$n.hours}
      boiler$n.start_counter: {type: counter, input: boiler$n.burner.needs_flame, out: boiler$n.starts}
