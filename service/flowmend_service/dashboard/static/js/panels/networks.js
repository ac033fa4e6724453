// The list of networks.

import { showNetwork } from "../address.js";
import { allPages, networkPath, request } from "../api.js";
import { button, byId, el, fill, problem, table } from "../dom.js";
import { amount } from "../format.js";
import { may, state, update, watch } from "../state.js";
import { withUnit } from "../units.js";

export function mountNetworks() {
  byId("open-networks").onclick = openList;
  watch(["name"], () => {
    fill(byId("open-networks"), state.name ?? "Networks");
    document.title = state.name == null ? "Flowmend" : `${state.name} · Flowmend`;
  });
  watch(["access"], async () => {
    if (!state.access || state.name != null) return;
    const networks = await refreshList();
    if (networks.length === 1) update({ name: networks[0].name });
    else if (!state.drafting) byId("networks").showModal();
  });
}

function openList() {
  byId("networks").showModal();
  refreshList();
}

async function refreshList() {
  try {
    const { items } = await allPages("networks", {});
    const headings = ["Name", "Nodes", "Edges", "Flow", "Revision", ""];
    const upload = may("admin") && button(".primary", "Upload a network", () => byId("open-upload").click());
    const list = items.length ? table(headings, items.map(cells)) : el("p.hint", "There are no networks yet.");
    fill(byId("network-list"), el("div.stack", list, el("div", upload)));
    return items;
  } catch (error) {
    fill(byId("network-list"), problem(error));
    return [];
  }
}

function cells({ name, node_count, edge_count, max_flow, unit, revision, pending }) {
  const choose = () => {
    update({ drafting: false });
    showNetwork(name);
    byId("networks").close();
  };
  return [
    button(".link", name, choose),
    amount(node_count),
    amount(edge_count),
    max_flow == null ? "solving" : withUnit(max_flow, unit),
    `${revision ?? "–"}${pending ? ` (${pending} waiting)` : ""}`,
    may("admin") && button(".quiet", "Delete", () => remove(name)),
  ];
}

async function remove(name) {
  if (!confirm(`Delete “${name}” and its whole history?`)) return;
  try {
    await request(networkPath(name), { method: "DELETE" });
    if (name === state.name) location.hash = "";
    await refreshList();
  } catch (error) {
    byId("network-list").append(problem(error));
  }
}
