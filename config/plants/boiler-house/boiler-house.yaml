version: 1
name: boiler-house
description: Three 9.65 MW gas boilers with flue-gas heat recovery

# The protection here backs up a certified, hard-wired burner safeguard. It does not replace one.

include:
  - io.yaml           # devices and addresses: the one file that a site must change
  - signals.yaml      # what each setting, input and output means
  - control.yaml      # supply temperature, pumps, staging and heat recovery
  - protection.yaml   # trips, and each burner's sequence
  - combustion.yaml   # each boiler's firing rate, fuel, air and draught
  - metering.yaml     # heat, gas, totals and the water balance
  - checks.yaml       # each instrument against something independent
  - alarms.yaml
  - lost-signals.yaml
  - dashboard.yaml
  - campaign.yaml     # what must not happen, for `heatloop campaign`

tasks:
  main: 2s      # temperatures, staging and metering
  checks: 6s    # instruments against each other
  slow: 30s     # the water balance
  fast: 500ms   # protection, burners and combustion

simulator: {model: boiler-house, warm_up: 25min}

# The units that repeat. Each included file adds its own part to them.
templates:
  pumps: {each: [{set: network, title: Network, at: 0}, {set: makeup, title: Make-up, at: 2}]}
  boiler: {each: [{n: 1}, {n: 2}, {n: 3}]}

constants:
  water_heat: 4.19            # kJ/(kg·K)
  air_oxygen: 20.95           # % of dry air

  # The gas
  gas_heat: 34600             # kJ/m³, its lower heating value
  efficiency_factor: 10404.6  # % for each MWh from a m³: 100 × 3,600,000 / gas_heat
  gas_co2: 0.00194            # t of CO₂ from a m³
  air_per_gas: 8.96           # m³ of air that burn a m³ exactly
  dry_flue_share: 0.888       # dry flue gas for each m³ of that air
  flue_shrinkage: 0.112       # the rest of that m³
  flue_gas_heat: 1.08         # kJ/(kg·K)

  # A boiler
  boiler_output: 9650         # kW
  output_per_percent: 96.5    # kW for each % of firing rate
  gas_per_percent: 0.0031     # m³/s for each % of firing rate
  boiler_efficiency: 0.9
  low_fire: 20                # % of firing rate

  # The site
  frozen_time: 2min           # a noisy reading that is still for this long has frozen
  design_outdoor_temp: -21    # °C
