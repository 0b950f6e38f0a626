// Plotly is several megabytes, so it is fetched only when a page first needs it.
import { h } from "../lib/dom.js";

let loading = null;

export function loadPlotly() {
  loading ??= new Promise((resolve, reject) => {
    function onerror() {
      loading = null;
      reject(new Error("the plotting library could not be fetched"));
    }
    document.head.append(h("script", { src: "plotly.min.js", onload: () => resolve(window.Plotly), onerror }));
  });
  return loading;
}

/** Plotly reads markup in its labels. */
export const literal = (text) => String(text).replace(/[&<>%]/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** A colour of the present theme, such as `ink` or `pen0`. */
export const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
