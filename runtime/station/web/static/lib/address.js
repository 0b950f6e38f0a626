// A page's state lives in its address, so that a link reproduces the view.
import { query } from "./api.js";

export const link = (page, values = {}) => `#/${page}${query(values)}`;

export function address() {
  const [, page, search] = location.hash.match(/^#?\/?([^?]*)(.*)$/);
  return { page, values: new URLSearchParams(search) };
}

/** Record the present page's state, without showing the page anew. */
export const remember = (values) => history.replaceState(null, "", link(address().page, values));
