// A window on a drawing that is larger than the page: it scrolls, is dragged, and zooms.
import { fill, h } from "../lib/dom.js";

const [SMALLEST, LARGEST, LEGIBLE] = [0.15, 1.6, 0.85];

export class Viewport {
  #room = h("div.room");
  #sheet = null;
  #size = { width: 0, height: 0 };
  #scale = 1;
  element = h("div.logic", { tabindex: 0, role: "group", "aria-label": "Wiring" }, this.#room);

  constructor() {
    const { element } = this;
    element.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return; // a pinch on a touchpad comes as this too
      event.preventDefault();
      this.zoom(Math.exp(-Math.max(Math.min(event.deltaY, 40), -40) / 200), event);
    });
    element.addEventListener("pointermove", (event) => {
      if (event.pointerType === "mouse" && event.buttons === 1) element.scrollBy(-event.movementX, -event.movementY);
    });
    element.addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
      if (!ctrlKey && !metaKey && (key === "+" || key === "-")) this.zoom(key === "+" ? 1.25 : 0.8);
    });
  }

  show(sheet, size) {
    [this.#sheet, this.#size] = [sheet, size];
    fill(this.#room, sheet);
    this.#rescale(this.#scale);
  }

  #rescale(scale) {
    this.#scale = Math.min(Math.max(scale, SMALLEST), LARGEST);
    this.#sheet.style.scale = this.#scale;
    for (const side of ["width", "height"]) this.#room.style[side] = `${this.#size[side] * this.#scale}px`;
  }

  #middle() {
    const { left, top, width, height } = this.element.getBoundingClientRect();
    return { clientX: left + width / 2, clientY: top + height / 2 };
  }

  /** Where a point of the drawing is on the screen. */
  onScreen({ x, y }) {
    const { left, top } = this.#room.getBoundingClientRect();
    return { clientX: left + x * this.#scale, clientY: top + y * this.#scale };
  }

  /** Scroll a point of the drawing to a place on the screen. */
  bring(point, to = this.#middle()) {
    const now = this.onScreen(point);
    this.element.scrollBy(now.clientX - to.clientX, now.clientY - to.clientY);
  }

  zoom(factor, about = this.#middle()) {
    if (!this.#sheet) return;
    const origin = this.onScreen({ x: 0, y: 0 });
    const point = {
      x: (about.clientX - origin.clientX) / this.#scale,
      y: (about.clientY - origin.clientY) / this.#scale,
    };
    this.#rescale(this.#scale * factor);
    this.bring(point, about);
  }

  /** Show all of it or, if it must stay `legible`, as much as that allows. */
  fit(legible = false) {
    if (!this.#sheet) return;
    const whole = Math.min(
      this.element.clientWidth / this.#size.width,
      this.element.clientHeight / this.#size.height,
      1,
    );
    this.#rescale(legible ? Math.max(whole, LEGIBLE) : whole);
  }
}
