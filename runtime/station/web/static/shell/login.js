import { request } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { sentence } from "../lib/format.js";
import { field } from "../widgets/layout.js";

/** Show the form, and give the session once it has been filled in rightly. */
export function logIn(root) {
  const name = h("input", { autocomplete: "username", autocapitalize: "none", required: true });
  const password = h("input", { type: "password", autocomplete: "current-password", required: true });
  const problem = h("p.problem", { role: "alert" });
  const button = h("button.primary", "Log in");
  return new Promise((resolve) => {
    async function onsubmit(event) {
      event.preventDefault();
      button.disabled = true;
      const { status, body } = await request("POST", "/api/session", { name: name.value, password: password.value });
      button.disabled = false;
      if (status === 200) return resolve(body);
      problem.textContent = `${sentence(body.detail)}.`;
      password.value = "";
      password.focus();
    }
    const brand = h("h1", h("img", { src: "static/icon.svg", alt: "" }), "heatloop");
    const hint = h("p.hint", "No values or alarms are shown until you log in.");
    const form = h("form.card", { onsubmit }, brand, hint, field("Name", name), field("Password", password));
    form.append(problem, button);
    fill(root, h("main.login", form));
    name.focus();
  });
}
