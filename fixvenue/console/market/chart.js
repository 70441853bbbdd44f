// The NBBO, trades and price bands. It runs on real time, as the venue's clock may stand or leap.

import { byId, el, refresh } from "../dom.js";

const SHORTEST_SPAN_S = 30;
const LONGEST_SPAN_S = 300;
const POINT_LIMIT = 10_000;
const REDRAW_MS = 250;

const holder = byId("chart");
const fitBands = byId("fit-bands");
let points = []; // each [time, bid, ask, lower, upper, away trade, own trade]
let latest = null; // the prices that hold until the next frame

/** A canvas knows nothing of the theme, so each colour is looked up as it is drawn. */
const colour = (name) => () => {
  holder.style.color = `var(--${name})`;
  return getComputedStyle(holder).color;
};
const line = (name, more) => ({
  stroke: colour(name),
  width: 1.5,
  paths: uPlot.paths.stepped({ align: 1 }),
  points: { show: false },
  ...more,
});
const band = line("warn", { width: 1, dash: [5, 4], auto: false });
const dots = (name, size) => ({
  paths: () => null,
  points: { show: true, size, width: 0, stroke: colour(name), fill: colour(name) },
});
const axis = (more) => ({
  stroke: colour("quiet"),
  font: `11px ${getComputedStyle(holder).getPropertyValue("--mono")}`,
  grid: { stroke: colour("faint"), width: 1 },
  ticks: { show: false },
  ...more,
});

const plot = new uPlot(
  {
    width: 0,
    height: 0,
    padding: [10, (_, __, [, hasAxis]) => (hasAxis ? 0 : 24), 0, 24],
    legend: { show: false },
    cursor: { show: false },
    scales: { x: { time: false, range: timeRange }, y: { range: priceRange } },
    axes: [
      axis({ size: 24, space: 70, incrs: [5, 10, 30, 60, 120], values: ages }),
      axis({ side: 1, size: 62, space: 28, incrs: priceSteps(), values: prices }),
    ],
    series: [{}, line("bid"), line("ask"), band, { ...band }, dots("quiet", 4), dots("accent", 7)],
  },
  [[]],
  holder,
);

export function show({ state, trades }) {
  const { nbbo, bands } = state;
  const now = performance.now() / 1000;
  latest = [nbbo.bid, nbbo.ask, bands?.lower, bands?.upper].map((price) => (price ? +price : null));
  points.push([now, ...latest, null, null]);
  const distinct = new Map(trades.map((trade) => [`${trade.own} ${trade.price}`, trade]));
  for (const { own, price } of distinct.values()) {
    points.push([now, ...latest, own ? null : +price, own ? +price : null]);
  }
  // One point from before the span is kept, for the lines to start from.
  const firstInSpan = points.findIndex(([time]) => time > now - LONGEST_SPAN_S);
  points.splice(0, Math.max(firstInSpan - 1, points.length - POINT_LIMIT, 0));
  showLegend(bands);
}

export function clear() {
  points = [];
  latest = null;
  showLegend(null);
}

function draw() {
  if (document.hidden || !holder.clientWidth) return;
  const now = performance.now() / 1000;
  const rows = latest ? [...points, [now, ...latest, null, null]] : [];
  const column = (_, index) => rows.map((row) => (index ? row[index] : row[0] - now));
  plot.setData(plot.series.map(column));
}

function showLegend(bands) {
  const key = (tone, mark, label) => el("span", el(`span.${tone}`, mark), ` ${label}`);
  refresh(
    byId("chart-legend"),
    key("bid", "━", "Bid"),
    key("ask", "━", "Offer"),
    key("accent", "●", "Traded here"),
    key("quiet", "•", "Traded away"),
    bands && key("warn", "╍", `Bands ${bands.lower} – ${bands.upper}`),
  );
}

function timeRange(_, earliest) {
  return [Math.max(Math.min(earliest ?? 0, -SHORTEST_SPAN_S), -LONGEST_SPAN_S), 0];
}

/** Bands lie so far out that they would flatten the rest, so they count only if asked to. */
function priceRange(_, lowest, highest) {
  const bands = fitBands.checked && latest ? latest.slice(2) : [];
  const extremes = [lowest, highest, ...bands].filter(Number.isFinite);
  if (!extremes.length) return [null, null];
  const [low, high] = [Math.min(...extremes), Math.max(...extremes)];
  const margin = Math.max((high - low) * 0.12, high < 1 ? 0.0002 : 0.01);
  return [low - margin, high + margin];
}

function priceSteps() {
  const powers = [-4, -3, -2, -1, 0, 1, 2, 3, 4, 5];
  return powers.flatMap((power) => [1, 2, 5].map((digit) => Number(`${digit}e${power}`)));
}

function ages(_, seconds) {
  return seconds.map((second) => (second ? `−${-second} s` : "now"));
}

function prices(_, values, _axis, _space, step) {
  return values.map((value) => value.toFixed(step < 0.001 ? 4 : step < 0.01 ? 3 : 2));
}

new ResizeObserver(() => {
  plot.setSize({ width: holder.clientWidth, height: holder.clientHeight });
}).observe(holder);
setInterval(draw, REDRAW_MS);
