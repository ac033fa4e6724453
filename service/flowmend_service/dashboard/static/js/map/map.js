// The map: keeps the picture in step with the state, and turns clicks into selections.

import { byId, el, fill, rem } from "../dom.js";
import { amount, percent } from "../format.js";
import { bottleneck, isSink, isSource, ofKind } from "../parts.js";
import { previewedRows } from "../proposal.js";
import { state, update, watch } from "../state.js";
import { drawBaseMap } from "./base-map.js";
import { Camera } from "./camera.js";
import { chooseAt, mountChoosing } from "./choosing.js";
import { placeLabels, wantedLabels } from "./labels.js";
import { buildLayers, measures } from "./layers.js";
import { drawLegend } from "./legend.js";
import { pick } from "./picking.js";
import { drawScale } from "./scale.js";
import { composeScene, locate, locateValves } from "./scene.js";
import { drawUp, placements } from "./shapes.js";

const PLACEMENT_NAMES = { geographic: "Lon, lat", plain: "Plain x, y", automatic: "Automatic" };
const SETTLE_SECONDS = 0.3;

let camera;
/** The picture on show: `{subject, parts, shapes, all, rowOf, scene, accents, drawnFor}`, or null. */
let picture = null;
let latestArrangement = 0;
let settling;
let walled;

export function mountMap() {
  if (!document.createElement("canvas").getContext("webgl2")) {
    fill(byId("map-note"), "This browser has no WebGL 2, so there is no map. Search for a part to open it.");
    return;
  }
  camera = new Camera(byId("map"), { onMove, onClick, onHover: showTooltip });
  mountChoosing(camera, () => picture);
  byId("zoom-in").onclick = () => camera.zoomBy(1);
  byId("zoom-out").onclick = () => camera.zoomBy(-1);
  byId("zoom-fit").onclick = () => picture && camera.fit(picture.shapes.box);
  byId("placement").onchange = ({ target }) => update({ placement: target.value, camera: null });
  watch(["parts", "placement"], arrange);
  watch(["flow", "proposed", "preview"], compose);
  watch(["changed", "selected", "marked", "wall", "isolation"], accentuate);
  watch(["selected"], bringIntoView);
  watch(["wall"], showWall);
  watch(["camera"], () => picture && String(state.camera) !== String(camera.place) && aim());
}

function onMove() {
  fill(byId("tooltip"));
  if (!picture) return;
  draw();
  clearTimeout(settling);
  settling = setTimeout(() => picture && update({ camera: camera.place }), 1000 * SETTLE_SECONDS);
}

function onClick(pointer) {
  if (state.choosing) return chooseAt(pointer);
  const shape = shapeAt(pointer);
  update({ selected: shape ? { kind: shape.kind, id: shape.id } : null });
}

function aim() {
  if (state.camera) camera.place = state.camera;
  else camera.fit(picture.shapes.box);
}

async function arrange() {
  const { network, parts, drafting } = state;
  const arrangement = ++latestArrangement;
  const ways = parts ? placements([...parts.node.values()]) : [];
  const placement = ways.includes(state.placement) ? state.placement : ways[0];
  // While this stays the same, so does the view.
  const subject = parts && `${placement} ${network.created_at ?? network.node_count}`;
  const isNew = picture?.subject !== subject;
  if (isNew) {
    picture = null;
    camera.draw([]);
    for (const id of ["labels", "legend", "tooltip", "tiles", "scale"]) fill(byId(id));
    fill(byId("placement"), ...ways.map((value) => el("option", { value }, PLACEMENT_NAMES[value]))).value = placement;
    byId("map-tools").hidden = !parts;
    fill(
      byId("map-note"),
      parts ? "Drawing the map…" : drafting && "The file is drawn here before anything is stored.",
    );
  }
  byId("excerpt").hidden = !parts || parts.complete || drafting;
  if (!parts) return;
  const shapes = await drawUp(parts, placement);
  if (arrangement !== latestArrangement) return;
  fill(byId("map-note"));
  picture = { subject, parts, shapes, all: { edges: [...shapes.edge.values()], nodes: [...shapes.node.values()] } };
  compose();
  if (isNew) aim();
  if (isNew || !parts.complete) bringIntoView();
}

function compose() {
  byId("map-banner").hidden = state.proposed.length === 0 || state.drafting;
  // After a change of layout the old picture stands until the new shapes are ready.
  if (picture?.parts !== state.parts) return;
  picture.rowOf = previewedRows();
  picture.scene = composeScene(picture.shapes, picture.rowOf, state.cut, state.narrowed);
  accentuate();
}

function accentuate() {
  if (!picture) return;
  const { shapes, scene } = picture;
  const { changed, preview, marked, selected, wall, isolation, valves } = state;
  const cut = preview ? locate(shapes, bottleneck(preview.min_cut), "cut") : scene.cut;
  picture.accents = {
    changed: locate(shapes, ofKind("edge", preview ? [] : changed)),
    // One set of rings at a time.
    cut: wall.length || isolation ? [] : cut,
    wall: locate(shapes, wall, "wall"),
    valves: locateValves(shapes, isolation?.valves.map((id) => valves.get(id)) ?? []),
    marked: locate(
      shapes,
      marked.map((part, index) => ({ ...part, rank: index + 1 })),
      "marked",
    ),
    selected: locate(shapes, selected ? [selected] : [], "selected"),
  };
  picture.drawnFor = null;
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
    const used = [scene.shut, scene.narrowed, accents.wall, accents.valves].map((items) => items[0]?.symbol);
    drawLegend(byId("legend"), scene.widest, size.width, new Set(used));
  }
  const room = (shapes.spacing * size.pixels) / size.rem;
  placeLabels(byId("labels"), wantedLabels(all, scene, accents, room), viewport, size.rem);
  drawBaseMap(shapes, camera);
  drawScale(shapes, camera);
}

function bringIntoView() {
  const shape = state.selected?.reveal && picture?.accents.selected[0]?.shape;
  if (shape) camera.show(shape.at, Math.log2((1.5 * rem()) / picture.shapes.spacing));
}

/** Steps back, once for each sink that a link has led to, if its wall is not all in view. */
function showWall() {
  const { selected, wall } = state;
  if (!picture || !selected?.reveal || wall.length === 0 || selected === walled) return;
  walled = selected;
  camera.include([...picture.accents.wall, ...picture.accents.selected].map(({ shape }) => shape.at));
}

function shapeAt({ x, y }) {
  if (picture && x >= 0) return pick(picture, camera.viewport.unproject([x, y]), (0.7 * rem()) / 2 ** camera.zoom);
}

function showTooltip({ x, y }) {
  const shape = shapeAt({ x, y });
  const row = shape && picture.rowOf(shape);
  byId("map").classList.toggle("pointing", Boolean(row));
  const tooltip = fill(byId("tooltip"), row && [el("b", row.id), el("span", glance(shape.kind, row))]);
  const flip = x > byId("map").clientWidth / 2 ? "-100% - 1rem" : "1rem";
  tooltip.style.translate = `calc(${x}px + ${flip}) calc(${y}px - 50%)`;
}

function glance(kind, row) {
  if (row.failed) return row.standby ? "Shut by choice" : `Failed ${kind}`;
  if (state.drafting) return row.kind ?? `Capacity ${amount(row.capacity)}`;
  const used = row.utilization == null ? "" : ` · ${percent(row.utilization)} used`;
  if (kind === "edge") return `Carries ${amount(Math.abs(row.flow))}${used}`;
  if (isSource(row)) return `Supplies ${amount(row.supplied)} of ${amount(row.supply)}`;
  if (isSink(row)) return `Receives ${amount(row.delivered)} of ${amount(row.demand)}`;
  return `Junction${used}`;
}
