// The start: log in, learn the plant, and build the shell.
import { get } from "./lib/api.js";
import { connect } from "./lib/live.js";
import { learn, plant, session } from "./lib/plant.js";
import { logIn } from "./shell/login.js";
import { buildShell } from "./shell/shell.js";
import { applyTheme } from "./shell/theme.js";

const RETRY = 1000; // ms

async function persistently(path) {
  for (;;) {
    try {
      return await get(path);
    } catch {
      await new Promise((resolve) => setTimeout(resolve, RETRY));
    }
  }
}

const root = document.getElementById("app");
applyTheme();
Object.assign(session, await persistently("/api/session"));
if (!session.role) Object.assign(session, await logIn(root));
Object.assign(plant, await persistently("/api/dashboard"));
learn(plant.tags);
buildShell(root);
connect();
