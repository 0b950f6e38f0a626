// The faceplate of a Structured Text block: its source, with live values beside the variables.
import { colourer } from "../commissioning/colouring.js";
import { get, route } from "../lib/api.js";
import { fill, h, setText } from "../lib/dom.js";
import { live } from "../lib/live.js";
import { standing } from "../widgets/alarms.js";
import { failure, field } from "../widgets/layout.js";

const EVERY = 0.5; // s
const LINES_ABOVE = 20; // values are asked for from this far above what can be seen

/** A line's coloured pieces, with a place for a value after each of these columns. */
function withValues(pieces, columns, places) {
  let done = 0;
  return pieces.map(([kind, text]) => {
    const [start, parts] = [done, []];
    for (const column of columns.filter((each) => each > start && each <= start + text.length)) {
      places.set(column, h("span.live-value.live-only"));
      parts.push(text.slice(done - start, column - start), places.get(column));
      done = column;
    }
    parts.push(text.slice(done - start));
    done = start + text.length;
    return h(kind ? `span.${kind}` : "span", parts);
  });
}

function listing({ file, first_line: first, lines }) {
  const colour = colourer("source.st", lines.join("\n"));
  let offset = 0;
  const rows = lines.map((text, place) => {
    const pieces = colour(text, offset);
    offset += text.length + 1;
    const code = h("span", withValues(pieces, [], null));
    const element = h("div.source-line", h("span.line-number", first + place), code);
    return { number: first + place, pieces, code, element, places: new Map() };
  });
  const element = h(
    "div.source.code",
    { tabindex: 0, role: "region", "aria-label": file },
    rows.map((row) => row.element),
  );

  function show(values) {
    const byLine = new Map();
    for (const [line, column, text] of values) byLine.set(line, (byLine.get(line) ?? new Map()).set(column, text));
    for (const row of rows) {
      const texts = byLine.get(row.number) ?? new Map();
      if ([...texts.keys()].some((column) => !row.places.has(column))) {
        row.places.clear();
        fill(row.code, withValues(row.pieces, [...texts.keys()], row.places));
      }
      for (const [column, place] of row.places) {
        setText(place, texts.get(column) ?? "");
        place.classList.toggle("on", texts.get(column) === "TRUE");
      }
    }
  }

  const firstWanted = () => {
    const top = rows.find((row) => row.element.offsetTop >= element.scrollTop) ?? rows[0];
    return Math.max(top.number - LINES_ABOVE, 1);
  };

  function mark(cause) {
    for (const row of rows) row.element.classList.toggle("stopped", cause.includes(`(${file}:${row.number}: `));
  }

  return { element, show, firstWanted, mark };
}

export function structuredText(scope, block) {
  const address = route`/api/blocks/${block.name}/source`;
  const [choice, state, content] = [h("div.source-head"), h("div"), h("div")];
  let [source, shown, instance] = [null, null, ""];

  const failing = () => standing().find((alarm) => alarm.name === `system.block.${block.name}` && alarm.active);

  async function load() {
    source = await get(address, { instance });
    shown = listing(source);
    const paths = Object.entries(source.instances);
    const onchange = (event) => {
      instance = event.target.value;
      renew();
    };
    const options = paths.map(([path, type]) =>
      h("option", { value: path, selected: path === source.instance }, path === type ? path : `${path} : ${type}`),
    );
    fill(
      choice,
      paths.length > 1 && field("Instance", h("select", { onchange }, options)),
      h("span.hint", source.file),
    );
    fill(content, shown.element);
    return source;
  }

  async function renew() {
    try {
      const isLoaded = source && [source.instance, ""].includes(instance);
      let answer = isLoaded && (await get(address, { instance, line: shown.firstWanted(), text: false }));
      if (!answer || answer.digest !== source.digest) answer = await load();
      if (answer.instance === source.instance) shown.show(answer.values);
      shown.mark(failing()?.text ?? "");
      const idle = failing() ? "It has stopped" : answer.idle && `It is not running, since ${answer.idle}`;
      fill(state, idle && h("p.hint", `${idle}. The values are as it left them.`));
    } catch (error) {
      [source, instance] = [null, ""]; // a change may have removed the instance
      shown?.show([]);
      fill(state, live.link !== "lost" && failure(error));
    }
  }

  scope.every(EVERY, renew);
  return [choice, state, content];
}
