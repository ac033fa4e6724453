// The map: keeps the picture in step with the state, and turns clicks into selections.

import { byId, el, fill, rem } from "../dom.js";
import { amount, percent } from "../format.js";
import { bottleneck, isSink, isSource, rowOf } from "../parts.js";
import { state, update, watch } from "../state.js";
import { Camera } from "./camera.js";
import { placeLabels, wantedLabels } from "./labels.js";
import { buildLayers, measures } from "./layers.js";
import { drawLegend } from "./legend.js";
import { pick } from "./picking.js";
import { composeScene, locate } from "./scene.js";
import { drawUp, placements } from "./shapes.js";

const PLACEMENT_NAMES = { geographic: "Longitude, latitude", plain: "Plain x, y", automatic: "Automatic layout" };

let camera;
/** The picture on show: `{network, parts, shapes, all, scene, accents, drawnFor}`, or null. */
let picture = null;
let latestArrangement = 0;

export function mountMap() {
  if (!document.createElement("canvas").getContext("webgl2")) {
    fill(byId("map-note"), "This browser has no WebGL 2, so there is no map. Search for a part to open it.");
    return;
  }
  camera = new Camera(byId("map"), {
    onMove: () => {
      fill(byId("tooltip"));
      if (picture) draw();
    },
    onClick: (pointer) => {
      const shape = shapeAt(pointer);
      update({ selected: shape ? { kind: shape.kind, id: shape.id } : null });
    },
    onHover: showTooltip,
  });
  byId("zoom-in").onclick = () => camera.zoomBy(1);
  byId("zoom-out").onclick = () => camera.zoomBy(-1);
  byId("zoom-fit").onclick = () => picture && camera.fit(picture.shapes.box);
  byId("placement").onchange = () => arrange(true);
  watch(["parts"], offerPlacements);
  watch(["flow"], compose);
  watch(["changed", "selected", "preview", "marked"], accentuate);
  watch(["selected"], bringIntoView);
}

function offerPlacements() {
  const isNew = picture?.network !== state.network;
  if (isNew) {
    picture = null;
    camera.draw([]);
    for (const id of ["labels", "legend", "tooltip"]) fill(byId(id));
    const ways = state.parts?.complete ? placements([...state.parts.node.values()]) : [];
    fill(byId("placement"), ...ways.map((value) => el("option", { value }, PLACEMENT_NAMES[value])));
    byId("map-tools").hidden = ways.length === 0;
  }
  arrange(isNew);
}

async function arrange(refit) {
  const { network, parts } = state;
  const arrangement = ++latestArrangement;
  const tooLarge = "This network is too large to draw. Search for a part by its exact id.";
  fill(byId("map-note"), parts && (parts.complete ? refit && "Drawing the map…" : tooLarge));
  if (!parts?.complete) return;
  const shapes = await drawUp(parts, byId("placement").value);
  if (arrangement !== latestArrangement) return;
  fill(byId("map-note"));
  picture = { network, parts, shapes, all: { edges: [...shapes.edge.values()], nodes: [...shapes.node.values()] } };
  compose();
  if (refit) camera.fit(shapes.box);
}

function compose() {
  // After a change of layout the old picture stands until the new shapes are ready.
  if (picture?.parts !== state.parts) return;
  picture.scene = composeScene(picture.shapes, state.parts, state.cut);
  accentuate();
}

function accentuate() {
  if (!picture) return;
  const { shapes, scene } = picture;
  const { changed, preview, marked, selected } = state;
  const all = (kind, ids) => [...ids].map((id) => ({ kind, id }));
  picture.accents = {
    changed: locate(shapes, all("edge", changed)),
    cut: preview ? locate(shapes, bottleneck(preview.min_cut), "cut") : scene.cut,
    losing: locate(shapes, all("node", preview?.lost_delivery.map(({ id }) => id) ?? []), "short"),
    marked: locate(shapes, marked, "marked"),
    selected: locate(shapes, selected ? [selected] : [], "selected"),
  };
  picture.drawnFor = null;
  byId("map-banner").hidden = !preview;
  draw();
}

function draw() {
  const { shapes, all, scene, accents } = picture;
  // Layers are built anew at each half step of zoom and each tile of panning. Between those, moving costs nothing.
  const { viewport } = camera;
  const size = measures(shapes, 2 ** (Math.round(2 * camera.zoom) / 2), rem());
  const side = Math.max(viewport.width, viewport.height) / size.pixels;
  const tile = camera.target.map((place) => Math.round((2 * place) / side) / 2);
  const isNear = (point) => point.every((place, axis) => Math.abs(place / side - tile[axis]) < 0.9);
  const view = `${size.key} ${tile}`;
  if (view !== picture.drawnFor) {
    picture.drawnFor = view;
    camera.draw(buildLayers(picture, size, isNear));
    drawLegend(byId("legend"), scene.widest, size.width);
  }
  const room = (shapes.spacing * size.pixels) / size.rem;
  placeLabels(byId("labels"), wantedLabels(all, scene, accents, room), viewport, size.rem);
}

function bringIntoView() {
  const shape = state.selected?.reveal && picture?.accents.selected[0]?.shape;
  if (shape) camera.show(shape.at, Math.log2((1.5 * rem()) / picture.shapes.spacing));
}

function shapeAt({ x, y }) {
  if (picture && x >= 0) return pick(picture, camera.viewport.unproject([x, y]), (0.7 * rem()) / 2 ** camera.zoom);
}

function showTooltip({ x, y }) {
  const shape = shapeAt({ x, y });
  const row = shape && rowOf(shape);
  byId("map").classList.toggle("pointing", Boolean(row));
  const tooltip = fill(byId("tooltip"), row && [el("b", row.id), el("span", glance(shape.kind, row))]);
  const flip = x > byId("map").clientWidth / 2 ? "-100% - 1rem" : "1rem";
  tooltip.style.translate = `calc(${x}px + ${flip}) calc(${y}px - 50%)`;
}

function glance(kind, row) {
  if (row.failed) return `Failed ${kind}`;
  const used = row.utilization == null ? "" : ` · ${percent(row.utilization)} used`;
  if (kind === "edge") return `Carries ${amount(Math.abs(row.flow))}${used}`;
  if (isSource(row)) return `Supplies ${amount(row.supplied)} of ${amount(row.supply)}`;
  if (isSink(row)) return `Receives ${amount(row.delivered)} of ${amount(row.demand)}`;
  return `Junction${used}`;
}
