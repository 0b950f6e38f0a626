// Entries of the journal, wherever they are shown.
import { h } from "../lib/dom.js";
import { clockText, dateTimeText, exactText, sentence } from "../lib/format.js";
import { alarmMark } from "./alarms.js";
import { empty, table } from "./layout.js";

export function changeText({ old, new: value }) {
  if (value === null) return old === null ? "" : `was ${exactText(old)}`;
  return old === null ? exactText(value) : `${exactText(old)} → ${exactText(value)}`;
}

function entryRow(entry) {
  const told = [!["refused", "recorded"].includes(entry.action) && changeText(entry), entry.text]
    .filter(Boolean)
    .join(" · ");
  const what = entry.kind === "block" ? sentence(told) : [h("b", sentence(entry.action)), " ", told];
  const about = [entry.subject, entry.who].filter(Boolean).join(" · ");
  const mark = entry.priority && entry.action === "raised" && alarmMark(entry);
  return [
    h("time", h("span.wide", dateTimeText(entry.time).slice(0, 11)), clockText(entry.time)),
    entry.subject,
    h("div.entry", mark, h("span", what, h("small.narrow", about))),
    entry.who,
  ];
}

export const journalTable = (entries) =>
  entries.length
    ? table(["Time", "Subject.wide", "What", "Who.wide"], entries.map(entryRow))
    : empty("Nothing in this period.");
