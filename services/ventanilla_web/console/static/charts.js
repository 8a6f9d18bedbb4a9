// Draws each `[data-chart]` from the JSON inside it. Floats serve only to place the lines.

const OFF_SCALE = 1e9;
const DASHES = [undefined, [8, 5]]; // Lines differ by more than their colour.

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
const axis = (more) => ({ stroke: colour("muted"), grid: { stroke: colour("line"), width: 1 }, ticks: { show: false }, ...more });
const line = (label, at, more) => ({ label, stroke: colour(at ? "second" : "accent"), width: 2, dash: DASHES[at % 2], points: { show: false }, ...more });
const plain = (_, values) => values.map((value) => `${Number(value.toPrecision(12))}`);

function meritOrder({ order, names, inflexible }) {
  const sides = [order.supply, order.demand];
  const ends = sides.flat().map((step) => Number(step.cumulative_mw));
  const volumes = [...new Set([0, ...ends])].sort((a, b) => a - b);
  volumes.push(volumes.at(-1) * 1.05);
  const prices = sides.flat().flatMap((step) => (step.price === null ? [] : [Number(step.price)]));
  const [low, high] = [prices.reduce((a, b) => Math.min(a, b), 0), prices.reduce((a, b) => Math.max(a, b), 1)];
  const margin = (high - low) * 0.1;

  // Supply comes from below the scale and leaves above it, and demand the other way round.
  const curves = sides.map((steps, side) => {
    const beyond = side ? -OFF_SCALE : OFF_SCALE;
    let at = 0;
    return volumes.map((mw) => {
      while (at < steps.length && steps[at].cumulative_mw <= mw) at += 1;
      return at === steps.length ? beyond : Number(steps[at].price ?? -beyond);
    });
  });
  const clipped = (price) => Math.min(Math.max(price, low - 2 * margin), high + 2 * margin);
  const series = [names.supply, names.demand].map((name, side) =>
    line(name, side, {
      paths: uPlot.paths.stepped({ align: 1 }),
      value: (_plot, _value, _series, at) => {
        const price = curves[side][at];
        if (Math.abs(price) < OFF_SCALE) return price.toFixed(2);
        return price === (side ? OFF_SCALE : -OFF_SCALE) ? inflexible : "–";
      },
    }),
  );
  const options = {
    scales: { x: { time: false }, y: { range: [low - margin, high + margin] } },
    axes: [axis({ label: "MW", values: plain }), axis({ label: "USD/MWh", values: plain })],
    series: [{ label: "MW", value: (_, mw) => mw?.toFixed(1) ?? "–" }, ...series],
    hooks: { draw: [(plot) => order.crossing?.price && !order.shortfall_mw && markCrossing(plot, order.crossing)] },
  };
  return [options, [volumes, ...curves.map((curve) => curve.map(clipped))]];
}

function markCrossing(plot, { mw, price }) {
  const [x, y] = [plot.valToPos(Number(mw), "x", true), plot.valToPos(Number(price), "y", true)];
  plot.ctx.fillStyle = colour("ink");
  plot.ctx.beginPath();
  plot.ctx.arc(x, y, 5 * devicePixelRatio, 0, 2 * Math.PI);
  plot.ctx.fill();
}

function loadCurve({ curve, names, time }) {
  // A table's times have no zone. Read and shown as UTC, they stay as they were written.
  const seconds = (text) => Date.parse(`${text}Z`) / 1000;
  const spelt = (format) => new Intl.DateTimeFormat(document.documentElement.lang, { timeZone: "UTC", hourCycle: "h23", day: "numeric", month: "short", ...format }).format;
  const [day, clock] = [spelt({}), spelt({ hour: "2-digit", minute: "2-digit" })];
  const gaps = curve.gaps.map(({ first, last }) => [seconds(first), seconds(last)]);
  const fields = Object.keys(names);
  const read = [curve.times.map(seconds), ...fields.map((name) => curve.values[name].map((v) => v && Number(v)))];
  const holes = [...new Set(gaps.flat())];
  const [times, ...columns] = uPlot.join([read, [holes, holes.map(() => null)]]);
  const options = {
    tzDate: (at) => uPlot.tzDate(new Date(at * 1000), "UTC"),
    scales: { y: { range: (_, low, high) => uPlot.rangeNum(Math.min(low, 0), Math.max(high, 0), 0.1, true) } },
    axes: [
      axis({ space: 100, values: (_plot, ticks, _axis, _space, step) => ticks.map((at) => (step < 86400 ? clock : day)(at * 1000)) }),
      axis({ size: 70, values: plain }),
    ],
    series: [
      { label: time, value: (_, at) => (at ? clock(at * 1000) : "–") },
      ...fields.map((name, at) => line(names[name], at, { width: 1.25, value: (_, value) => value ?? "–" })),
    ],
    hooks: { draw: [(plot) => markGaps(plot, gaps, curve.step_minutes * 60)] },
  };
  return [options, [times, ...fields.map((_, at) => columns[at].map((value) => value ?? null))]];
}

function markGaps(plot, gaps, stepS) {
  const { ctx, bbox } = plot;
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  Object.assign(ctx, { fillStyle: colour("bad"), font: `${14 * devicePixelRatio}px sans-serif`, textAlign: "center", textBaseline: "top" });
  for (const [first, last] of gaps) {
    const [left, right] = [first - stepS, last].map((at) => plot.valToPos(at, "x", true));
    ctx.globalAlpha = 0.25;
    ctx.fillRect(left, bbox.top, Math.max(right - left, 2 * devicePixelRatio), bbox.height);
    ctx.globalAlpha = 1;
    ctx.fillText("▼", (left + right) / 2, bbox.top);
  }
  ctx.restore();
}

const legend = { markers: { dash: (_, series) => (series % 2 ? "solid" : "dashed") } };

for (const box of document.querySelectorAll("[data-chart]")) {
  const [options, data] = { meritOrder, loadCurve }[box.dataset.chart](JSON.parse(box.textContent));
  const size = () => ({ width: box.clientWidth, height: 360 });
  const plot = new uPlot({ ...options, ...size(), legend }, data, box);
  addEventListener("resize", () => plot.setSize(size()));
}
