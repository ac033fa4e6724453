// The map: keeps the picture in step with the state, and turns clicks into selections.

import { byId, el, fill, rem } from "../dom.js";
import { amount, percent } from "../format.js";
import { bottleneck, isSink, isSource, rowOf } from "../parts.js";
import { state, update, watch } from "../state.js";
import { Camera } from "./camera.js";
import { placeLabels, wantedLabels } from "./labels.js";
import { buildLayers, measures } from "./layers.js";
import { drawLegend } from "./legend.js";
import { composeScene, locate } from "./scene.js";
import { drawUp, placements } from "./shapes.js";

const PLACEMENT_NAMES = { geographic: "Longitude, latitude", plain: "Plain x, y", automatic: "Automatic layout" };

let camera;
/** The picture on show: `{parts, shapes, all, scene, accents, size}`, or null. */
let picture = null;
let latestArrangement = 0;

export function mountMap() {
  if (!document.createElement("canvas").getContext("webgl2")) {
    fill(byId("map-note"), "This browser has no WebGL 2, so there is no map. Search for a part to open it.");
    return;
  }
  camera = new Camera(byId("map"), {
    onMove: () => picture && draw(),
    onClick: (shape) => update({ selected: shape ? { kind: shape.kind, id: shape.id } : null }),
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
  const isNew = !state.parts || !picture;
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
  const { parts } = state;
  const arrangement = ++latestArrangement;
  const tooLarge = "This network is too large to draw. Search for a part by its exact id.";
  fill(byId("map-note"), parts && (parts.complete ? refit && "Drawing the map…" : tooLarge));
  if (!parts?.complete) return;
  const shapes = await drawUp(parts, byId("placement").value);
  if (arrangement !== latestArrangement) return;
  fill(byId("map-note"));
  picture = { parts, shapes, all: { edges: [...shapes.edge.values()], nodes: [...shapes.node.values()] } };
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
  picture.size = null;
  byId("map-banner").hidden = !preview;
  draw();
}

function draw() {
  const { shapes, all, scene, accents } = picture;
  // Marks are resized in half steps of zoom. Between them, moving the view costs no work for each edge.
  const size = measures(shapes, 2 ** (Math.round(2 * camera.zoom) / 2), rem());
  if (size.key !== picture.size?.key) {
    picture.size = size;
    camera.draw(buildLayers(all, scene, accents, size));
    drawLegend(byId("legend"), scene.widest, size.width);
  }
  const room = (shapes.spacing * size.pixels) / size.rem;
  placeLabels(byId("labels"), wantedLabels(all, scene, accents, room), camera.viewport, size.rem);
}

function bringIntoView() {
  const shape = state.selected?.reveal && picture?.accents.selected[0]?.shape;
  if (shape) camera.show(shape.at, Math.log2((1.5 * rem()) / picture.shapes.spacing));
}

function showTooltip(shape, x, y) {
  const row = shape && rowOf(shape);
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
