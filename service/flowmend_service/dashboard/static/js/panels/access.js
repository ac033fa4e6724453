// Finds out what we may do, and asks for a key when the service wants one.

import { request, storedKey, storeKey } from "../api.js";
import { byId, fill, problem } from "../dom.js";
import { state, update, watch } from "../state.js";

const RETRY_SECONDS = 3;

export function mountAccess() {
  const dialog = byId("sign-in");
  const form = byId("sign-in-form");
  form.onsubmit = async (event) => {
    event.preventDefault();
    storeKey(form.elements.key.value.trim(), form.elements.remember.checked);
    fill(byId("sign-in-outcome"));
    try {
      await identify();
      form.reset();
    } catch (error) {
      storeKey(null);
      fill(byId("sign-in-outcome"), problem(error.status === 401 ? new Error("That key was not accepted.") : error));
    }
  };
  byId("sign-out").onclick = () => {
    storeKey(null);
    location.reload();
  };
  watch(["locked"], () => (state.locked ? dialog.showModal() : dialog.close()));
  watch(["access"], () => {
    const { name, role } = state.access ?? {};
    fill(byId("sign-out"), `Sign out ${name} (${role})`).hidden = !(name && storedKey());
  });
  identifyAtStart();
}

async function identify() {
  update({ access: await request("whoami"), locked: false });
}

function identifyAtStart() {
  identify().catch((error) => {
    if (state.locked) return;
    update({ link: { status: "stale", detail: error.message } });
    setTimeout(identifyAtStart, 1000 * RETRY_SECONDS);
  });
}
