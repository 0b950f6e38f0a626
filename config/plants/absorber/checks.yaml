# Each instrument that the plant relies on, against something independent of it.

constants:
  air_oxygen: 0.2095      # by volume
  molar_ratio: 0.5881     # a mole of ammonia over a mole of air, by mass
  design_nox: 900         # ppm
  design_gauze_temp: 895  # °C, at 10.5 % of ammonia and a yield of 0.96
  gauze_per_percent: 64   # K for each % of ammonia
  gauze_per_yield: -275   # K; burning to nitrogen gives more heat

tags:
  air.flow: {frozen_after: 5min}
  ammonia.flow: {frozen_after: 5min}
  secondary_air.flow: {frozen_after: 5min}
  water.flow: {frozen_after: 5min}
  gas.strength: {frozen_after: 5min}
  acid.strength: {frozen_after: 5min}
  tail.nox: {frozen_after: 5min}
  tail.oxygen: {frozen_after: 5min}
  column.pressure: {frozen_after: 5min}
  sump.level: {frozen_after: 5min}
  cooling.temp: {frozen_after: 5min}
  gauze.temp: {frozen_after: 5min}
  acid.checked: {description: "Acid strength, unless its analyser is in doubt", unit: "%"}
  model.no_yield: {description: Share of the ammonia that burns to NO}
  model.gas_strength: {description: "NO behind the gauze, at that yield", unit: "%"}

blocks:
  absorber.running: {type: on-delay, task: strategy, input: ammonia.shutoff and ammonia.flow > 0.3, delay: 5min}

  # The NO yield, twice over. A mole of ammonia adds 1.25 moles to the gas. It takes 0.75 moles of oxygen if it burns
  # to nitrogen, and 1.25 more on its way to acid, of which NOx that slips through has left 0.45.
  yield.burner_feed:
    {type: lag, task: strategy, input: "ammonia.flow / (molar_ratio * max(air.flow, 1))", time_constant: 30s}
  yield.whole:
    {type: lag, task: strategy, time_constant: 40s,
     input: 100 * yield.burner_feed.out / (1 + model.humidity / 100 + 1.25 * yield.burner_feed.out)}
  yield.by_analyser:
    {type: expression, task: strategy, value: "only(model.gas_filter.out / yield.whole.out, absorber.running.out)"}
  yield.feed:
    {type: lag, task: strategy, time_constant: 20s,
     input: "ammonia.flow / (molar_ratio * max(air.flow + secondary_air.flow, 1))"}
  yield.oxygen_left:
    type: expression
    task: strategy
    value: >-
      (1 - air_oxygen + 0.02 * yield.feed.out) * (tail.oxygen / 100 - 0.45 * tail.nox / 1e6)
      / (1 - tail.oxygen / 100 - tail.nox / 1e6)
  yield.by_oxygen:
    {type: lag, task: strategy, time_constant: 40s,
     input: "only((air_oxygen - 0.75 * yield.feed.out - yield.oxygen_left.out) / (1.25 * yield.feed.out),
       absorber.running.out)"}
  # The middle one of those two and the recent past. So the water moves only for a change that both see.
  yield.recent: {type: lag, task: strategy, input: "previous(model.no_yield)", time_constant: 30min}
  yield.choice:
    type: expression
    task: strategy
    value: >-
      fallback(clamp(yield.recent.out, min(yield.by_analyser.out, yield.by_oxygen.out),
      max(yield.by_analyser.out, yield.by_oxygen.out)), yield.by_analyser.out)
    out: model.no_yield
  yield.strength:
    {type: expression, task: strategy, value: "fallback(model.no_yield * yield.whole.out, model.gas_filter.out)",
     out: model.gas_strength}
  yield.check:
    {type: cross-check, task: strategy, measured: yield.by_analyser.out, expected: yield.by_oxygen.out,
     tolerance: 0.035, delay: 10min, enable: absorber.running.out}

  # The acid analyser against the density on the bottom tray, which the sump and the sample line follow.
  # They follow it only roughly, so the tolerance widens while the tray moves.
  acid.arriving: {type: lag, task: strategy, input: tray1.strength, time_constant: 11min}
  acid.movement: {type: lag, task: strategy, input: abs(tray1.strength - acid.arriving.out), time_constant: 15min}
  acid.check:
    {type: cross-check, task: strategy, measured: acid.strength, expected: acid.arriving.out, smoothing: 3min,
     tolerance: 0.45 + acid.movement.out, delay: 10min, enable: absorber.running.out}
  acid.doubt:
    {type: expression, task: strategy, value: "only(acid.check.trusted, not acid.strength.frozen)", out: acid.checked}

  gauze.check:
    type: cross-check
    task: strategy
    measured: gauze.temp
    expected: >-
      design_gauze_temp + gauze_per_percent * (ammonia.ratio - 10.5) + gauze_per_yield * (model.no_yield - 0.96)
    tolerance: 25
    delay: 3min
    enable: absorber.running.out
  # Whatever goes wrong in the column raises the NOx, so only a reading that is too low can be told from the truth.
  tail.check:
    {type: cross-check, task: strategy, measured: tail.nox, expected: design_nox * model.balances.slip, direction: low,
     tolerance: 0.45 * design_nox * model.balances.slip, lag: 10min, delay: 10min, enable: absorber.running.out}

alarms:
  yield.check.disagrees:
    {when: yield.check.disagrees, task: strategy, suppress: gauze.check.disagrees,
     text: The NO analyser disagrees with the oxygen balance,
     guidance: "The water follows only what both see. Calibrate gas.strength and tail.oxygen, then check the secondary
       air's meter."}
  acid.check.disagrees:
    {when: acid.check.disagrees, task: strategy, priority: high, suppress: acid.strength.frozen,
     text: The acid analyser disagrees with the bottom tray's density,
     guidance: "The water follows the load, with its last correction. Take a sample by hand, and calibrate whichever of
       acid.strength and tray1.strength is wrong."}
  gauze.check.disagrees:
    {when: gauze.check.disagrees, task: strategy, priority: high,
     text: The gauze's temperature does not fit the mixture,
     guidance: "One of air.flow, ammonia.flow and gauze.temp is wrong, so only one trip guards against a rich mixture.
       Check all three."}
  tail.check.disagrees:
    {when: tail.check.disagrees, task: strategy, text: The NOx analyser reads less than the column can reach,
     guidance: A release could go unseen. Calibrate tail.nox.}
  # Both strength loops lose their measurement with the acid analyser, whose own alarms say more.
  model.trim.failed:
    {when: model.trim.failed, delay: 20s, task: strategy, suppress: not good(acid.checked),
     text: The model's strength loop has lost an input, guidance: Its correction is held. Look for the bad tag.}
  classic.trim.failed:
    {when: classic.trim.failed, delay: 20s, task: strategy, suppress: not good(acid.checked),
     text: The classic strength loop has lost an input, guidance: Its ratio is held. Look for the bad tag.}
  # These loops also count a lost feed-forward, which a lost air meter's trip tells of.
  secondary_air.loop.failed:
    {when: not good(secondary_air.flow), delay: 3s, priority: high, text: The secondary air's meter is lost,
     guidance: "The valve is held. Repair secondary_air.flow, and watch the tail gas's oxygen."}
  column.pressure_loop.failed:
    {when: not good(column.pressure), delay: 3s, priority: high, text: The column's pressure is not known,
     guidance: "The ammonia trips, and the tail gas valve goes to 70 %. Repair column.pressure."}
  sump.loop.failed:
    {when: not good(sump.level), delay: 3s, priority: high, text: The sump's level is not known,
     guidance: "The product valve is held. Repair sump.level, and watch the sight glass."}
