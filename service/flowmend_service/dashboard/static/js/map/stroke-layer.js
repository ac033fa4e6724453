// A deck.gl layer of round-ended lines, with widths in pixels.
//
// deck.gl's PathLayer draws the same picture, but as one instance a segment, and software WebGL pays dearly for each
// instance. One plain mesh keeps a large network movable on a screen that has no graphics card.

// Each segment is a rectangle around its line. `place` is a pixel's position from its start: along it, and across.
const vs = `#version 300 es
in vec4 ends;
in vec3 corner;
in vec3 tint;
out vec2 place;
out vec2 extent;
out vec3 color;

void main() {
  vec2 pixel = project_pixel_size_to_clipspace(vec2(1.0));
  vec2 start = project_position_to_clipspace(vec3(ends.xy, 0.0), vec3(0.0), vec3(0.0)).xy / pixel;
  vec2 end = project_position_to_clipspace(vec3(ends.zw, 0.0), vec3(0.0), vec3(0.0)).xy / pixel;
  float span = distance(start, end);
  float radius = corner.z;
  vec2 along = span > 0.001 ? (end - start) / span : vec2(1.0, 0.0);
  place = corner.xy * (radius + 1.0) + vec2(max(corner.x, 0.0) * span, 0.0);
  extent = vec2(span, radius);
  color = tint / 255.0;
  gl_Position = vec4((start + place.x * along + place.y * vec2(-along.y, along.x)) * pixel, 0.0, 1.0);
}`;

const fs = `#version 300 es
precision highp float;
in vec2 place;
in vec2 extent;
in vec3 color;
out vec4 fragColor;

void main() {
  float outside = distance(place, vec2(clamp(place.x, 0.0, extent.x), 0.0)) - extent.y;
  fragColor = vec4(color, clamp(0.5 - outside / length(dFdx(place)), 0.0, 1.0));
}`;

const CORNERS = [
  [-1, -1],
  [-1, 1],
  [1, -1],
  [1, 1],
];
const TRIANGLES = [0, 1, 2, 2, 1, 3];

/** Its `data` are items; `getPath`, `getWidth` and `getColor` are functions of one. A path of one point is a dot. */
export class StrokeLayer extends deck.Layer {
  static layerName = "StrokeLayer";

  initializeState() {}

  updateState({ props, changeFlags }) {
    if (!changeFlags.dataChanged && !changeFlags.updateTriggersChanged) return;
    const geometry = mesh(props);
    const shaders = this.getShaders({ vs, fs, modules: [deck.project32] });
    if (this.state.model) this.state.model.setGeometry(geometry);
    else this.state.model = new luma.Model(this.context.device, { ...shaders, id: props.id, geometry });
  }
}

function mesh({ data, getPath, getWidth, getColor }) {
  const paths = data.map(getPath).map((path) => (path.length > 1 ? path : [path[0], path[0]]));
  const segments = paths.reduce((sum, path) => sum + path.length - 1, 0);
  const column = (size) => ({ size, value: new Float32Array(size * CORNERS.length * segments) });
  const attributes = { ends: column(4), corner: column(3), tint: column(3) };
  const indices = new Uint32Array(TRIANGLES.length * segments);
  let [vertex, index] = [0, 0];
  data.forEach((item, number) => {
    const [path, radius, tint] = [paths[number], getWidth(item) / 2, getColor(item)];
    for (let leg = 1; leg < path.length; leg++) {
      const ends = [...path[leg - 1], ...path[leg]];
      for (const offset of TRIANGLES) indices[index++] = vertex + offset;
      for (const corner of CORNERS) {
        attributes.ends.value.set(ends, 4 * vertex);
        attributes.corner.value.set([corner[0], corner[1], radius], 3 * vertex);
        attributes.tint.value.set(tint, 3 * vertex++);
      }
    }
  });
  return new luma.Geometry({ topology: "triangle-list", indices, attributes });
}
