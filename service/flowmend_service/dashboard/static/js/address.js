// The address holds what is on show, so that a link or a bookmark shows the same.

import { state, update, watch } from "./state.js";

export function mountAddress() {
  addEventListener("hashchange", read);
  read();
  watch(["name", "selected", "view", "at", "camera", "placement"], () => {
    if (!state.drafting) history.replaceState(null, "", link());
  });
  watch(["embedded"], () => document.body.classList.toggle("embedded", state.embedded));
}

export function showNetwork(name) {
  location.hash = new URLSearchParams({ network: name });
}

export function link({ embedded = state.embedded } = {}) {
  const { name, selected, view, at, camera, placement } = state;
  const given = {
    network: name,
    ...(selected && { [selected.kind]: selected.id }),
    view: view === "now" ? null : view,
    at,
    map: camera?.join("_"),
    placement,
    embed: embedded ? "map" : null,
  };
  const address = new URL(location);
  address.hash = new URLSearchParams(Object.entries(given).filter(([, value]) => value != null));
  return address.href;
}

function read() {
  const given = new URLSearchParams(location.hash.slice(1));
  const kind = ["edge", "node"].find((name) => given.has(name));
  const numbers = given.get("map")?.split("_").map(Number);
  const camera = numbers?.length === 3 && numbers.every(Number.isFinite) ? numbers : null;
  // In an address, the + of a time zone is read as a space.
  const at = given.get("at")?.replace(/ (?=\d\d:\d\d$)/, "+");
  update({
    name: given.get("network"),
    selected: kind ? { kind, id: given.get(kind), reveal: !camera } : null,
    view: given.get("view") ?? "now",
    at: at || null,
    camera,
    placement: given.get("placement"),
    embedded: given.get("embed") === "map",
    drafting: false,
  });
}
