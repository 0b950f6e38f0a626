// The table under the plot: each pen's value at the cursor, its extremes, and its value now.
import { h, setText, svg } from "../lib/dom.js";
import { dateTimeText, valueText, withUnit } from "../lib/format.js";
import { tagOf, titleOf } from "../lib/plant.js";
import { iconButton } from "../widgets/icons.js";
import { table } from "../widgets/layout.js";
import { reading } from "../widgets/readings.js";
import { penStyle } from "./figure.js";

/** Gives `{element, update(cursor)}`. */
export function penTable(scope, all, remove) {
  const cells = all.map(() => [h("span"), h("span"), h("span")]);
  const rows = all.map(({ signal }, place) => {
    const { color, array } = penStyle(all, place);
    const stroke = svg("path", { d: "M0 4h30", stroke: color, "stroke-dasharray": array, "stroke-width": 2.5 });
    const name = h(
      "div.entry",
      svg("svg.pen", { viewBox: "0 0 30 8" }, stroke),
      h("span", titleOf(signal), h("small", signal)),
    );
    return [
      name,
      ...cells[place],
      reading(scope, signal),
      iconButton("close", `Remove ${signal}`, () => remove(signal)),
    ];
  });
  const element = table(
    ["Tag", "Cursor.number", "Lowest.number.wide", "Highest.number.wide", "Now.number", ".number"],
    rows,
  );
  function update(cursor) {
    setText(element.querySelectorAll("th")[1], cursor === null ? "Cursor" : dateTimeText(cursor).slice(5));
    all.forEach((series, place) => {
      const numbers = series.value.filter((value) => typeof value === "number");
      const extremes = numbers.length ? [Math.min(...numbers), Math.max(...numbers)] : [];
      [cursor === null ? undefined : series.at(cursor), extremes[0], extremes[1]].forEach((value, column) => {
        const unit = typeof value === "number" && tagOf(series.signal).unit;
        setText(cells[place][column], value === undefined ? "–" : withUnit(valueText(value), unit));
      });
    });
  }
  return { element, update };
}
