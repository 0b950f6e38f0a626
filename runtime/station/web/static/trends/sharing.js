// Taking a trend away, as a link or as a file.
import { query, urlOf } from "../lib/api.js";
import { h, save } from "../lib/dom.js";
import { dateTimeText, durationText } from "../lib/format.js";
import { plant } from "../lib/plant.js";
import { confirm, toast } from "../widgets/commands.js";
import { field } from "../widgets/layout.js";

const [MOST_RAW_CELLS, RESAMPLED_ROWS] = [{ csv: 1e6, xlsx: 1e5 }, 10000];

export async function copyLink() {
  try {
    await navigator.clipboard.writeText(location.href);
    toast("The link to this view is copied.");
  } catch {
    const content = () => field("Link", h("input", { readonly: true, value: location.href }));
    confirm({ title: "The link to this view", verb: "Done", content, act: () => null });
  }
}

/** Every sample, or means where that would be too many. */
export async function download(tag, [start, end], format) {
  const samples = (tag.length * (end - start)) / Math.max(plant.period, 0.001);
  const every = samples > MOST_RAW_CELLS[format] ? Math.ceil((end - start) / RESAMPLED_ROWS) : null;
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  try {
    const asked = query({ tag, start, end, zone, format, every: every && `${every}s` });
    const response = await fetch(urlOf(`/api/history/export${asked}`));
    if (!response.ok) throw new Error((await response.json()).detail);
    save(`${plant.name} ${dateTimeText(start).replaceAll(":", "")}.${format}`, await response.blob());
    if (every) toast(`The file has means over ${durationText(every)}; a shorter period gives every sample.`);
  } catch (error) {
    toast(`No file was made: ${error.message}.`, false);
  }
}
