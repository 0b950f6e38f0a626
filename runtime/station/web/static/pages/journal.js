// The journal: alarms, events, and who commanded what.
import { remember } from "../lib/address.js";
import { get } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { now } from "../lib/live.js";
import { journalTable } from "../widgets/journal.js";
import { card, failure, searchBox, select, tabs, toolbar } from "../widgets/layout.js";

const MOST_SHOWN = 500;
const KINDS = [
  ["", "All"],
  ["command", "Commands"],
  ["alarm", "Alarms"],
  ["block", "Events"],
  ["system", "System"],
];
const DAYS = [
  ["1", "Last day"],
  ["7", "Last week"],
  ["31", "Last month"],
  ["366", "Last year"],
];

export function show(root, scope, values) {
  const view = {
    kind: values.get("kind") ?? "",
    subject: values.get("subject") ?? "",
    days: values.get("days") ?? "1",
  };
  const [list, renew] = [h("div"), scope.renewable()];
  let end = null; // while older entries are being read
  function follow() {
    const own = renew();
    let shown;
    own.every(end ? 3600 : 3, async () => {
      const wanted = {
        kind: view.kind,
        subject: view.subject,
        start: now() - view.days * 86400,
        end,
        limit: MOST_SHOWN,
      };
      const entries = await get("/api/journal", wanted).catch((error) => error);
      const seen = entries.message ?? JSON.stringify(entries);
      if (own.ended || seen === shown) return;
      shown = seen;
      if (entries instanceof Error) return fill(list, failure(entries));
      const turn = (label, to) => h("button", { onclick: () => ((end = to), follow()) }, label);
      const turns = [end && turn("Newest", null), entries.length === MOST_SHOWN && turn("Older", entries.at(-1).time)];
      fill(list, journalTable(entries), h("div.pager", turns));
    });
  }
  const change = (key) => (value) => {
    remember(Object.assign(view, { [key]: value }));
    end = null;
    follow();
  };
  const controls = [
    searchBox("Subject, or its first part", view.subject, change("subject")),
    tabs("Kind", KINDS, view.kind, change("kind")),
    select("Period", DAYS, view.days, change("days")),
  ];
  fill(root, toolbar("Journal", controls), card(null, list));
  follow();
}
