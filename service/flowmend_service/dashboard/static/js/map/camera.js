// The deck.gl canvas and the view on to it.

import { bounds } from "./layout.js";

const LAST_ZOOM = 14;

export class Camera {
  #deck;
  #container;
  #onMove;
  #view = { target: [0, 0], zoom: 0 };
  /** The box that the view fits, and keeps fitting as the window changes, until the user moves it. */
  #fitted = null;

  /** `onClick` and `onHover` get the pointer's `{x, y}` in pixels, which are negative once it has left. */
  constructor(container, { onMove, onClick, onHover }) {
    this.#container = container;
    this.#onMove = onMove;
    this.#deck = new deck.Deck({
      parent: container,
      views: new deck.OrthographicView({ flipY: false }),
      viewState: this.#view,
      controller: { doubleClickZoom: false, scrollZoom: { speed: 0.004 } },
      // The layers smooth their own edges, which is far cheaper without a graphics card.
      deviceProps: { webgl: { antialias: false } },
      parameters: { depthCompare: "always" },
      getCursor: ({ isDragging }) => (isDragging ? "grabbing" : "inherit"),
      onViewStateChange: ({ viewState }) => this.#look(viewState.target, viewState.zoom),
      onClick,
      onHover,
    });
    new ResizeObserver(() => (this.#fitted ? this.fit(this.#fitted) : onMove())).observe(container);
  }

  get zoom() {
    return this.#view.zoom;
  }

  get target() {
    return this.#view.target;
  }

  /** `[x, y, zoom]`, rounded for a link, or null while the view fits the network. */
  get place() {
    return this.#fitted ? null : [...this.target.slice(0, 2), this.zoom].map((value) => Number(value.toFixed(2)));
  }

  set place([x, y, zoom]) {
    this.#look([x, y], zoom);
  }

  get viewport() {
    const { clientWidth: width, clientHeight: height } = this.#container;
    return new deck.OrthographicViewport({ width, height, flipY: false, ...this.#view });
  }

  draw(layers) {
    this.#deck.setProps({ layers });
  }

  fit(box) {
    const [west, south, east, north] = box;
    const { clientWidth: width, clientHeight: height } = this.#container;
    const scale = Math.min((0.85 * width) / (east - west || 1), (0.8 * height) / (north - south || 1));
    this.#look([(west + east) / 2, (south + north) / 2], Math.log2(scale || 1), box);
  }

  zoomBy(steps) {
    this.#look(this.#view.target, this.zoom + steps);
  }

  /** Centres on `point` unless it is well in view already, and comes at least as close as `zoom`. */
  show(point, zoom) {
    const { viewport } = this;
    const [x, y] = viewport.project(point);
    const inView =
      this.#fitted || (Math.abs(x / viewport.width - 0.5) < 0.4 && Math.abs(y / viewport.height - 0.5) < 0.4);
    if (!inView || zoom > this.zoom) this.#look(point, Math.max(zoom, this.zoom));
  }

  /** Moves only if one of the points is out of view, and then comes no closer. */
  include(points) {
    const { viewport, zoom } = this;
    const isInView = ([x, y]) => x > 0 && x < viewport.width && y > 0 && y < viewport.height;
    if (points.every((point) => isInView(viewport.project(point)))) return;
    this.fit(bounds(points));
    this.#look(this.target, Math.min(zoom, this.zoom));
  }

  #look(target, zoom, fitted = null) {
    this.#fitted = fitted;
    this.#view = { target, zoom: Math.min(LAST_ZOOM, Math.max(-4, zoom)) };
    this.#deck.setProps({ viewState: this.#view });
    this.#onMove();
  }
}
