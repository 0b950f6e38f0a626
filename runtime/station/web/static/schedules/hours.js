// A schedule's hours, between their one line of text and minutes. The runtime has the last word on what is valid.

export const DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
export const DAY = 1440; // min
export const AS_WEEK = "as-week";

const two = (number) => String(number).padStart(2, "0");
export const clock = (minutes) =>
  minutes > DAY ? clock(minutes - DAY) : `${two(Math.floor(minutes / 60))}:${two(minutes % 60)}`;

/** Pairs of minutes after midnight, of which the second may lie in the next day; null if it is not hours. */
export function readDay(text) {
  const words = text
    .replace(/\s*[-\u2010-\u2015]\s*/g, "-")
    .split(/[\s,]+/)
    .filter((word) => word && word.toLowerCase() !== "off");
  const spans = words.map((word) => {
    const [, ...parts] = word.match(/^(\d\d?):([0-5]\d)-(\d\d?):([0-5]\d)$/) ?? [];
    const [start, end] = [0, 2].map((place) => 60 * parts[place] + Number(parts[place + 1]));
    return start < DAY && end <= DAY && start !== end && [start, end < start ? end + DAY : end];
  });
  return spans.every(Boolean) ? spans : null;
}

export const spellDay = (spans) => spans.map((span) => span.map(clock).join("-")).join(" ") || "off";

/** The spans with the minutes `from` to `to` of the day turned on or off. */
export function painted(spans, from, to, on) {
  const minutes = new Array(2 * DAY + 1).fill(false);
  for (const span of spans) minutes.fill(true, ...span);
  minutes.fill(on, from, to);
  const result = [];
  for (let start = minutes.indexOf(true); start >= 0 && start < DAY;) {
    const end = minutes.indexOf(false, start);
    // A day or more is spelt in two parts, or its end would be taken for one on the same day.
    result.push(
      ...(end > DAY && end - start >= DAY
        ? [
            [start, DAY - 1],
            [DAY - 1, end],
          ]
        : [[start, end]]),
    );
    start = minutes.indexOf(true, end);
  }
  return result;
}

/** `[days or dates, hours]` for each part of a week or of the exceptions. */
export const entries = (text) =>
  text
    .split("; ")
    .map((entry) => entry.match(/^(\S+) (.+)$/)?.slice(1))
    .filter(Boolean);

/** Each day's hours as text, Monday first. */
export function readWeek(text) {
  const week = DAYS.map(() => "off");
  for (const [days, hours] of entries(text)) {
    const ends = days.split("-").map((day) => DAYS.indexOf(day));
    week.fill(hours, ends[0], ends.at(-1) + 1);
  }
  return week;
}

export function spellWeek(week) {
  const parts = week.map((hours, day) => {
    if (hours === "off" || hours === week[day - 1]) return null;
    const after = week.findIndex((other, later) => later > day && other !== hours);
    const last = after < 0 ? 6 : after - 1;
    return `${DAYS[day]}${last > day ? `-${DAYS[last]}` : ""} ${hours}`;
  });
  return parts.filter(Boolean).join("; ") || "off";
}
