// Every PID loop's health, the worst first; or, with `loop` in the address, the path that tunes that one.
import { findings, figures } from "../commissioning/health.js";
import { showPath } from "../commissioning/path.js";
import { link } from "../lib/address.js";
import { get } from "../lib/api.js";
import { fill, h, refill } from "../lib/dom.js";
import { card, empty, failure, PAGE_SIZE, stat, table, toolbar } from "../widgets/layout.js";

const HEADINGS = ["Loop", "Health, and what to do", "Mean error", "At a limit", "In manual", "Judged over"];

function loopRow(loop) {
  const { name, description } = loop;
  const attributes = { href: link("loops", { loop: name }), "data-key": name, "aria-label": `Tune ${name}` };
  return [
    [h("strong", description || name), description && h("small", name)],
    findings(loop),
    ...figures(loop),
    h("a.link-button", attributes, "Tune"),
  ];
}

function ranking({ count, loops }, offset) {
  if (!count) return card("", empty("This plant has no PID loops."));
  const turn = (label, to) => h("a", { href: link("loops", { offset: to }), "data-key": label }, label);
  const pager = h(
    "div.pager",
    offset > 0 && turn("Previous", Math.max(offset - PAGE_SIZE, 0)),
    `${offset + 1}–${offset + loops.length} of ${count}`,
    offset + PAGE_SIZE < count && turn("Next", offset + PAGE_SIZE),
  );
  const tally = (test) => loops.filter(test).length;
  const tiles = h(
    "div.tiles",
    stat(
      "Need attention",
      tally((loop) => loop.findings.length),
      "The worst comes first",
    ),
    stat(
      "No fault found",
      tally((loop) => loop.conclusive && !loop.findings.length),
      "A slow loop can still be tuned",
    ),
    stat(
      "Not judged yet",
      tally((loop) => !loop.conclusive && !loop.findings.length),
      "Idle, newly tuned, or not watched for long enough",
    ),
  );
  const headings = HEADINGS.map((heading, place) => (place < 2 ? heading : `${heading}.number.wide`));
  const paged = count > PAGE_SIZE;
  return [
    !paged && tiles,
    h("section.card.ranking", table([...headings, ".number"], loops.map(loopRow)), paged && pager),
  ];
}

export function show(root, scope, values) {
  if (values.get("loop")) return showPath(root, scope, values.get("loop"));
  const [content, offset] = [h("div.stack.live-only"), Math.max(parseInt(values.get("offset")) || 0, 0)];
  fill(root, toolbar("Loops"), content);
  scope.every(3, async () => {
    const answer = get("/api/loops", { offset, limit: PAGE_SIZE });
    refill(content, await answer.then((found) => ranking(found, offset), failure));
  });
}
