// Choosing sources and sinks on the map: one by a click, or all within a box.

import { byId, rem } from "../dom.js";
import { proposeRole } from "../proposal.js";
import { state, update, watch } from "../state.js";
import { pickNode } from "./picking.js";

const area = byId("area");
const box = byId("area-box");

let camera;
let currentPicture;

export function mountChoosing(mapCamera, getPicture) {
  [camera, currentPicture] = [mapCamera, getPicture];
  const roles = [...byId("choosing").querySelectorAll("[data-role]")];
  for (const choice of roles) choice.onclick = () => update({ choosing: choice.dataset.role });
  byId("choose-area").onclick = () => offerArea(area.hidden);
  byId("choose-done").onclick = () => {
    update({ choosing: null });
    (state.drafting ? byId("upload-choose") : byId("preview")).focus();
  };
  area.onpointerdown = dragBox;
  watch(["choosing"], () => {
    const isStarting = byId("choosing").hidden && state.choosing;
    byId("choosing").hidden = !state.choosing;
    document.body.classList.toggle("choosing", Boolean(state.choosing));
    for (const choice of roles) choice.ariaPressed = choice.dataset.role === state.choosing;
    if (!state.choosing) offerArea(false);
    if (!isStarting) return;
    byId("stage").scrollIntoView({ block: "start" });
    roles[0].focus({ preventScroll: true });
  });
}

/** A node that has the role already loses it. */
export function chooseAt({ x, y }) {
  const picture = currentPicture();
  const shape = picture && pickNode(picture, camera.viewport.unproject([x, y]), (1.5 * rem()) / 2 ** camera.zoom);
  if (shape) proposeRole([shape.id], picture.rowOf(shape).kind === state.choosing ? "junction" : state.choosing);
}

function offerArea(isOn) {
  area.hidden = !isOn;
  box.hidden = true;
  byId("choose-area").ariaPressed = isOn;
}

function dragBox(down) {
  area.setPointerCapture(down.pointerId);
  const corners = ({ offsetX, offsetY }) => ({
    left: Math.min(down.offsetX, offsetX),
    top: Math.min(down.offsetY, offsetY),
    width: Math.abs(down.offsetX - offsetX),
    height: Math.abs(down.offsetY - offsetY),
  });
  area.onpointermove = (move) => {
    box.hidden = false;
    for (const [side, pixels] of Object.entries(corners(move))) box.style[side] = `${pixels}px`;
  };
  area.onpointerup = (up) => {
    area.onpointermove = area.onpointerup = null;
    offerArea(false);
    chooseWithin(corners(up));
  };
}

/** Nodes that have the other role keep it. */
function chooseWithin({ left, top, width, height }) {
  const picture = currentPicture();
  const { viewport } = camera;
  const isInside = ([x, y]) => x >= left && x <= left + width && y >= top && y <= top + height;
  const isChosen = (shape) => isInside(viewport.project(shape.at)) && picture.rowOf(shape).kind === "junction";
  proposeRole(picture?.all.nodes.filter(isChosen).map(({ id }) => id) ?? [], state.choosing);
}
