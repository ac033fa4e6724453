// A chart of one quantity that moves in steps.

import { color, el, fill, rem } from "./dom.js";
import { short } from "./format.js";

const TIME_LABELS = [
  [86400, "{MMM} {D}"],
  [60, "{HH}:{mm}"],
  [0, "{HH}:{mm}:{ss}"],
];

/**
 * Keeps the chart as large as `container`, and returns a function that takes new `xs` and `ys`.
 * `onPick(x)` is told of a click. `describe(x, y)` words the point under the pointer. Without `xLabel(x)`, x is a time in seconds.
 * `mark()` may give an x at which to draw a line, and `span` the first and last x.
 */
export function stepChart(container, { describe, xLabel, onPick, mark, span }) {
  const reading = el("span.reading");
  let data = [[], []];
  let plot;
  const onCursor = ({ cursor: { idx } }) => fill(reading, idx != null && describe(data[0][idx], data[1][idx]));
  const hooks = { setCursor: [onCursor], draw: [(drawn) => drawMark(drawn, mark?.())] };
  new ResizeObserver(() => {
    plot?.destroy();
    const { clientWidth: width, clientHeight: height } = container;
    plot =
      width > 0 ? new uPlot(options(width, height, { xLabel, hooks, span }), data, fill(container, reading)) : null;
    if (plot && onPick)
      plot.over.onclick = ({ clientX }) => onPick(plot.posToVal(clientX - plot.over.getBoundingClientRect().x, "x"));
  }).observe(container);
  return (xs, ys) => {
    data = [xs, ys];
    plot?.setData(data);
  };
}

function drawMark(plot, x) {
  if (x == null) return;
  plot.ctx.save();
  plot.ctx.fillStyle = color("past");
  plot.ctx.fillRect(plot.valToPos(x, "x", true) - uPlot.pxRatio, plot.bbox.top, 2 * uPlot.pxRatio, plot.bbox.height);
  plot.ctx.restore();
}

function options(width, height, { xLabel, hooks, span }) {
  const unit = rem();
  const axis = {
    stroke: color("muted"),
    font: `${Math.round(0.8 * unit)}px Inter, sans-serif`,
    grid: { stroke: color("line"), width: 1 },
    ticks: { show: false },
    gap: 0.4 * unit,
  };
  const xValues = (_plot, ticks, _axis, _space, step) => ticks.map(xLabel ?? timeLabel(step));
  return {
    width,
    height,
    legend: { show: false },
    padding: [0.5 * unit, 1.8 * unit, 0, 0],
    // By default uPlot swallows a click during which the pointer has moved at all.
    cursor: { y: false, drag: { x: false, click: () => {} } },
    hooks,
    scales: { x: { time: !xLabel, ...(span && { range: span }) }, y: { range: yRange } },
    axes: [
      { ...axis, grid: { show: false }, size: 1.8 * unit, space: 6.5 * unit, values: xValues },
      { ...axis, size: 3.4 * unit, space: 2 * unit, values: (_, ticks) => ticks.map(short) },
    ],
    series: [
      {},
      {
        stroke: color("accent"),
        fill: `${color("accent")}1c`,
        width: 0.14 * unit,
        paths: uPlot.paths.stepped({ align: 1 }),
        points: { show: false },
      },
    ],
  };
}

function timeLabel(step) {
  const format = uPlot.fmtDate(TIME_LABELS.find(([least]) => step >= least)[1]);
  return (seconds) => format(new Date(1000 * seconds));
}

/** Close enough to the data that a small loss shows, and never below zero. */
function yRange(_plot, least, most) {
  const margin = 0.2 * (most - least) || 0.1 * most || 1;
  return [Math.max(0, least - margin), most + margin];
}
