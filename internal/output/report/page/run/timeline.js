// The strip of states above the plots.

const LANE = 20;

class Timeline {
  lanes = [];
  element = el("div.timeline");

  constructor(view) {
    const options = timeOptions(view, { paint: (u) => this.#paint(u), hover: (u, t) => this.#hover(u, t) });
    options.padding[3] = GUTTER;
    options.axes.push({ show: false });
    options.scales.y = { range: [0, 1] };
    options.series = [{}, {}];
    this.chart = new uPlot(options, [[], []], this.element);
  }

  get height() {
    return this.lanes.length * LANE + 32;
  }

  show(lanes, end, width) {
    this.lanes = lanes;
    this.chart.setData([[0, end], [null, null]]);
    this.chart.setSize({ width, height: this.height });
  }

  #hover(u, t) {
    const lane = this.lanes[Math.floor(u.cursor.top / LANE)];
    const period = t === null ? undefined : lane?.periods.find((p) => p.t <= t && t < p.end);
    const when = period && (period.isInstant ? [period.t] : [period.t, period.end]).map(formatTime).join(" to ");
    u.over.title = [period?.label, period?.text, when].filter(Boolean).join("\n");
  }

  #paint(u) {
    const { ctx } = u;
    const px = uPlot.pxRatio;
    const tints = new Map();
    const [text, faint] = [color("text"), color("faint")];
    ctx.save();
    ctx.font = font(px);
    ctx.textBaseline = "middle";
    this.lanes.forEach((lane, row) => {
      const [top, height] = [u.bbox.top + row * LANE * px, (LANE - 3) * px];
      ctx.fillStyle = faint;
      ctx.textAlign = "right";
      ctx.fillText(lane.name, u.bbox.left - 7 * px, top + height / 2);
      ctx.textAlign = "left";
      for (const period of lane.periods) {
        const [left, width] = span(u, period) ?? [];
        if (left === undefined) continue;
        const [solid, pale] = entry(tints, period.color, () => [color(period.color), translucent(period.color, 0.22)]);
        ctx.fillStyle = pale;
        if (!period.isInstant) ctx.fillRect(left, top, width, height);
        ctx.fillStyle = solid;
        ctx.fillRect(left, top, 2 * px, height);
        ctx.fillStyle = text;
        ctx.fillText(fitted(ctx, period.label, width - 8 * px), left + 6 * px, top + height / 2);
      }
    });
    ctx.restore();
  }
}

// fitted drops words from the end of a label until it fits.
function fitted(ctx, label, width) {
  const words = width > 0 ? label.split(" ") : [];
  while (words.length > 0 && ctx.measureText(words.join(" ")).width > width) words.pop();
  return words.join(" ");
}
