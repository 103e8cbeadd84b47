// One plot of series.js, with a legend that shows the values under the cursor.

const isHeld = ({ style }) => style === "injected" || style === "limit";

function appearance({ style, color: name }) {
  const stepped = { paths: uPlot.paths.stepped({ align: 1 }), points: { show: false } };
  return {
    measured: { stroke: color(name), width: 1.5, points: { size: 5, space: 6, fill: color(name) } },
    extreme: { stroke: "transparent", width: 0, points: { show: false } },
    injected: { ...stepped, stroke: translucent(name, 0.3), width: 6 },
    limit: { ...stepped, stroke: color(name), width: 1, dash: [5 * uPlot.pxRatio, 4 * uPlot.pxRatio] },
  }[style];
}

// columns puts the lines on common times. A held line gets a value at each, so
// that it counts for the vertical range wherever the reader zooms in.
function columns(lines, end) {
  // uPlot begins a gap at the last point before it, so a held line needs one there.
  const beforeGaps = lines.filter(isHeld).flatMap(({ t, y }) => t.filter((_, i) => i > 0 && y[i] === null).map((time) => time - 1e-7));
  const extra = [0, ...beforeGaps, end];
  const [times, , ...values] = uPlot.join([[extra, extra], ...lines.map(({ t, y }) => [t, y])]);
  values.forEach((column, i) => (isHeld(lines[i]) ? hold(column) : widenGaps(column)));
  return [times, ...values];
}

function hold(column) {
  for (let row = 0; row < column.length; row++) {
    if (column[row] === undefined) column[row] = column[row - 1] ?? null;
  }
}

// widenGaps lets a report without a value break the line from one measured point to the next.
function widenGaps(column) {
  for (let row = 0; row < column.length; row++) {
    if (column[row] !== null) continue;
    for (let before = row - 1; before >= 0 && column[before] === undefined; before--) column[before] = null;
    if (row + 1 < column.length) column[row + 1] ??= null;
  }
}

class Chart {
  shades = [];
  #values = new Map(); // from a line's position to its place in the legend

  constructor(view, plot, isLast) {
    this.plot = plot;
    const { lines, format, least } = plot;
    const options = timeOptions(view, { paint: (u) => this.#paint(u), hover: (_, t) => this.#hover(t) });
    if (!isLast) Object.assign(options.axes[0], { size: 8, values: () => [] });
    options.axes.push(axis({ size: GUTTER, space: 28, values: (_, ticks) => ticks.map(format) }));
    options.scales.y = { range: (_, __, max) => [0, Math.max(max ?? 0, least) * 1.1] };
    options.series = [{}, ...lines.map(appearance)];
    // The minimum follows the maximum.
    options.bands = lines.flatMap((each, i) => (each.style === "extreme" && lines[i + 1]?.style === "extreme"
      ? [{ series: [i + 1, i + 2], fill: translucent(each.color, 0.14) }] : []));
    this.element = el(`figure.${plot.feature}`, el("figcaption", el("strong", plot.title), ...lines.map((each, i) => this.#key(each, i))));
    this.chart = new uPlot(options, options.series.map(() => []), this.element);
  }

  // #key makes a line's entry in the legend, which hides the line on a click.
  #key(each, index) {
    if (each.style === "extreme") return null;
    const swatch = el(`i.${each.style}`);
    swatch.style.color = `var(--${each.color})`;
    this.#values.set(index, el("b"));
    const button = el("button", swatch, each.label, this.#values.get(index));
    button.addEventListener("click", () => {
      const show = !button.classList.toggle("off");
      this.plot.lines.forEach((other, i) => {
        if (i === index || (other.style === "extreme" && other.label.startsWith(each.label))) this.chart.setSeries(i + 1, { show });
      });
    });
    return button;
  }

  show(plot, shades, end, size) {
    this.plot = plot;
    this.shades = shades;
    this.chart.setData(columns(plot.lines, end));
    this.chart.setSize(size);
  }

  // #hover shows the last value of each line at or before t.
  #hover(t) {
    for (const [index, place] of this.#values) {
      const each = this.plot.lines[index];
      const value = t === null ? null : (each.y[each.t.findLastIndex((time) => time <= t)] ?? null);
      place.textContent = value === null ? "" : this.plot.format(value);
    }
  }

  #paint(u) {
    for (const { periods: list, fill } of this.shades) {
      for (const period of list) shade(u, period, fill);
    }
  }
}
