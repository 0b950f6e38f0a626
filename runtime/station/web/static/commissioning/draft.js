// Edits to the plant file and the files beside it. They outlive a reload, which every change of the plant causes.
import { plant } from "../lib/plant.js";

const LARGEST = 8 * 1024 * 1024; // bytes; the server's limit on a request

/** What this tab keeps over a reload, if it is allowed to. */
export function kept(name) {
  try {
    return JSON.parse(sessionStorage.getItem(name));
  } catch {
    return null;
  }
}

export function keep(name, value) {
  try {
    sessionStorage.setItem(name, JSON.stringify(value));
  } catch {
    // It then lasts as long as the page.
  }
}

/** A text area knows only one kind of line ending. */
const plain = (text) => text.replace(/\r\n?/g, "\n");

/** An uploaded file's text, as editors save it: UTF-8, UTF-16 with its mark, or else Windows' Western code page. */
export async function textOf(file) {
  if (file.size > LARGEST) throw new Error(`${file.name} is too large; the limit is ${LARGEST / 1024} KiB`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.slice(0, 2).join()] ?? "utf-8";
  let text;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    text = new TextDecoder("windows-1252").decode(bytes);
  }
  if (text.includes("\0")) throw new Error(`${file.name} is not a text file`);
  return text;
}

export class Draft {
  #running;
  #edits;
  #revision; // of the plant that the edits began from

  constructor({ name, text, files }) {
    this.name = name;
    this.#running = new Map([[name, text], ...Object.entries(files)]);
    const stored = kept("draft");
    const own = stored?.plant === plant.name ? stored : { edits: [], revision: plant.revision };
    this.#edits = new Map(own.edits.filter(([file, edited]) => !this.#isRunning(file, edited)));
    this.#revision = own.revision;
    this.#store();
  }

  get names() {
    return [...new Set([...this.#running.keys(), ...this.#edits.keys()])];
  }

  get edited() {
    return this.#edits.size > 0;
  }

  /** The plant has changed since the edits began, so applying them could undo that change. */
  get outdated() {
    return this.#revision !== plant.revision;
  }

  text(file) {
    return this.#edits.get(file) ?? plain(this.#running.get(file) ?? "");
  }

  edit(file, text) {
    if (this.#isRunning(file, text)) this.#edits.delete(file);
    else this.#edits.set(file, plain(text));
    this.#store();
  }

  discard() {
    this.#edits.clear();
    this.#store();
  }

  /** With the line endings that the file has now. */
  saved(file) {
    return this.#running.get(file)?.includes("\r\n") ? this.text(file).replaceAll("\n", "\r\n") : this.text(file);
  }

  /** As the routes take it. */
  version() {
    const beside = [...this.#edits.keys()].filter((file) => file !== this.name);
    return { text: this.saved(this.name), files: Object.fromEntries(beside.map((file) => [file, this.saved(file)])) };
  }

  #isRunning(file, text) {
    return this.#running.has(file) && plain(this.#running.get(file)) === plain(text);
  }

  #store() {
    if (!this.edited) this.#revision = plant.revision;
    keep("draft", { plant: plant.name, revision: this.#revision, edits: [...this.#edits] });
  }
}
