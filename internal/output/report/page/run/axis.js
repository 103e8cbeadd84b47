// The time axis that the timeline and the plots share: zoom, cursor and marks.

const GUTTER = 84;

const color = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

// translucent takes a color of base.css, all of which have six digits.
const translucent = (name, alpha) => color(name) + Math.round(alpha * 255).toString(16).padStart(2, "0");

const font = (scale = 1) => `${11 * scale}px system-ui, sans-serif`;

function axis(more) {
  const lines = { stroke: color("line"), width: 1 };
  return { stroke: color("faint"), font: font(), grid: lines, ticks: { ...lines, size: 4 }, gap: 3, ...more };
}

// timeOptions returns the options of uPlot that put a chart on the shared axis.
function timeOptions(view, { paint, hover }) {
  const timeAt = (u, x) => u.posToVal(x, "x");
  return {
    width: 600,
    height: 100,
    padding: [8, 20, 0, 0],
    legend: { show: false },
    cursor: { y: false, sync: { key: "time", filters: { pub: (type) => type === "mousemove" || type === "mouseleave" } }, drag: { setScale: false }, points: { show: false } },
    scales: { x: { time: false, range: () => view.range ?? [0, view.model.end] } },
    axes: [axis({ size: 24, space: 70, values: (_, ticks) => ticks.map((t) => `${t} s`) })],
    hooks: {
      drawAxes: [paint],
      draw: [(u) => drawTime(u, view.time)],
      setCursor: [(u) => hover(u, u.cursor.left >= 0 ? timeAt(u, u.cursor.left) : null)],
      setSelect: [(u) => {
        const { left, width } = u.select;
        u.setSelect({ width: 0, height: 0 }, false);
        if (width > 4) view.set({ range: [timeAt(u, left), timeAt(u, left + width)] });
      }],
      ready: [(u) => {
        u.over.addEventListener("mousemove", (e) => view.preview(timeAt(u, e.offsetX)));
        u.over.addEventListener("mouseleave", () => view.preview(null));
        u.over.addEventListener("click", (e) => view.set({ time: timeAt(u, e.offsetX) }));
        u.over.addEventListener("dblclick", () => view.set({ range: null }));
      }],
    },
  };
}

// span returns the left edge and the width of a period on the canvas, or nothing if it is out of sight.
function span(u, { t, end }) {
  const { min, max } = u.scales.x;
  if (end < min || t > max) return undefined;
  const [left, right] = [Math.max(t, min), Math.min(end, max)].map((time) => Math.round(u.valToPos(time, "x", true)));
  return [left, Math.max(right - left, uPlot.pxRatio)];
}

function shade(u, period, fill) {
  const place = span(u, period);
  if (!place) return;
  u.ctx.save();
  u.ctx.fillStyle = fill;
  u.ctx.fillRect(place[0], u.bbox.top, place[1], u.bbox.height);
  u.ctx.restore();
}

function drawTime(u, t) {
  if (t !== null) shade(u, { t, end: t }, translucent("text", 0.6));
}
