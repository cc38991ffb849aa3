/** From a chart as data to Chart.js's configuration. The page embeds this file, so it may import only types. */
import type { Chart, ChartConfiguration, ChartDataset, Plugin, PointStyle } from "chart.js";

export interface ChartPoint {
  /** On an axis of categories, the category's index. */
  x: number;
  y: number | null;
  /** The 95% interval of `y`. */
  low?: number;
  high?: number;
  /** Shown on hovering, instead of the series' name. */
  label?: string;
}

export interface ChartSeries {
  name: string;
  /** The strategy that hides it on the page. */
  strategy?: string;
  color: string;
  marker?: PointStyle;
  dash?: number[];
  points: ChartPoint[];
}

export interface Axis {
  /** With its unit. */
  label: string;
  log?: boolean;
  fromZero?: boolean;
  categories?: string[];
}

export interface ChartSpec {
  /** Names its files. */
  id: string;
  title: string;
  notes?: string[];
  kind: "bars" | "lines";
  x: Axis;
  y: Axis;
  series: ChartSeries[];
  /** Coloured rectangles under the series, for a surface. */
  cells?: { x: [number, number]; y: [number, number]; color: string }[];
}

const INK = "#222222";

const shown = (value: number): string =>
  value.toLocaleString("en-US", { maximumSignificantDigits: Math.abs(value) < 1000 ? 4 : 12 });

function datasetOf(
  { kind, x }: ChartSpec,
  { name, color, marker, dash = [], points }: ChartSeries,
): ChartDataset {
  // On an axis of categories, Chart.js places a point by its index, so none may be left out.
  const placed =
    x.categories?.map((_, at) => points.find((point) => point.x === at) ?? { x: at, y: null }) ?? points;
  const data = placed.map((point) => ({ ...point, y: point.y ?? Number.NaN }));
  const common = { label: name, data, borderColor: color, backgroundColor: color };
  if (kind === "bars")
    return {
      ...common,
      type: "bar",
      grouped: points.length === x.categories?.length && points.length > 1,
      maxBarThickness: 70,
    };
  const pointRadius = marker === undefined ? 0 : 5;
  return {
    ...common,
    type: "line",
    order: marker === undefined ? 0 : 1,
    borderWidth: 2,
    borderDash: dash,
    pointStyle: marker ?? "line",
    pointRadius,
    pointBorderWidth: 2,
    // Markers that overlap show through each other.
    pointBackgroundColor: color.startsWith("#") ? `${color}70` : color,
    pointHitRadius: 8,
    clip: 12,
  };
}

/** A logarithmic axis is labelled at 1, 2 and 5 times each power of ten. */
function tickLabel(value: number | string, log: boolean): string | null {
  if (log && !/^[125]e/.test(Number(Number(value).toPrecision(6)).toExponential())) return null;
  return Number(value).toLocaleString("en-US", { notation: "compact", maximumSignificantDigits: 4 });
}

function scaleOf(
  { label, log = false, fromZero = false, categories }: Axis,
  extent: number[],
  tight: boolean,
): object {
  const title = { display: true, text: label, color: INK };
  if (categories !== undefined)
    return {
      type: "category",
      labels: categories,
      title,
      offset: true,
      grid: { display: false },
      ticks: { color: INK, autoSkip: categories.length > 24 },
    };
  const [least, most] = [
    extent.reduce((a, b) => Math.min(a, b), Number.POSITIVE_INFINITY),
    extent.reduce((a, b) => Math.max(a, b), Number.NEGATIVE_INFINITY),
  ];
  const range =
    extent.length === 0
      ? {}
      : tight
        ? { min: least, max: most }
        : { suggestedMin: least, suggestedMax: most };
  const ticks = {
    color: INK,
    includeBounds: false,
    callback: (value: number) => tickLabel(value, log && most > 4 * least),
  };
  return {
    type: log ? "logarithmic" : "linear",
    title,
    beginAtZero: fromZero,
    ticks,
    grid: { color: "#e8e8e8" },
    ...range,
  };
}

function drawIntervals(chart: Chart): void {
  const { ctx, scales } = chart;
  for (const [at, { data }] of chart.data.datasets.entries()) {
    for (const [index, { low, high }] of (data as ChartPoint[]).entries()) {
      if (low === undefined || high === undefined || low === high || !chart.isDatasetVisible(at)) continue;
      const { x } = chart.getDatasetMeta(at).data[index];
      const [top, bottom] = [high, low].map((value) => scales.y.getPixelForValue(value));
      ctx.fillStyle = INK;
      ctx.fillRect(x - 0.5, top, 1, bottom - top);
      for (const end of [top, bottom]) ctx.fillRect(x - 4, end - 0.5, 8, 1);
    }
  }
}

function painter(spec: ChartSpec): Plugin {
  return {
    id: "icpsim",
    beforeDraw({ ctx, width, height }: Chart): void {
      ctx.fillStyle = "#ffffff";
      ctx.fillRect(0, 0, width, height);
    },
    beforeDatasetsDraw({ ctx, scales }: Chart): void {
      for (const cell of spec.cells ?? []) {
        const [left, right] = cell.x.map((value) => scales.x.getPixelForValue(value));
        const [bottom, top] = cell.y.map((value) => scales.y.getPixelForValue(value));
        ctx.fillStyle = cell.color;
        ctx.fillRect(left, top, right - left + 0.6, bottom - top + 0.6);
      }
    },
    afterDatasetsDraw: (chart: Chart): void => drawIntervals(chart),
  };
}

/** On the page, titles and notes are text beside the chart; in a file they are drawn. */
export function chartConfig(spec: ChartSpec, place: "file" | "page"): ChartConfiguration {
  const { kind, series, cells, notes = [] } = spec;
  const points = series.flatMap((one) => one.points);
  const xs = cells?.flatMap(({ x }) => x) ?? points.map(({ x }) => x);
  const ys =
    cells?.flatMap(({ y }) => y) ??
    points.flatMap(({ y, low, high }) => [y, low, high]).filter((value) => typeof value === "number");
  const namedOnAxis = kind === "bars" && series.every(({ name }, at) => name === spec.x.categories?.[at]);
  const describe = ({ raw, dataset }: { raw: unknown; dataset: { label?: string } }): string => {
    const { x, y, low, high, label = dataset.label } = raw as ChartPoint;
    const interval = low === undefined || high === undefined ? "" : ` (${shown(low)} to ${shown(high)})`;
    return `${label}: ${shown(y ?? 0)}${interval}${namedOnAxis ? "" : ` at ${spec.x.categories?.[x] ?? shown(x)}`}`;
  };
  const isCurve = series.every(({ marker }) => marker === undefined);
  return {
    type: kind === "bars" ? "bar" : "line",
    data: { labels: spec.x.categories, datasets: series.map((one) => datasetOf(spec, one)) },
    plugins: [painter(spec)],
    options: {
      animation: false,
      responsive: place === "page",
      maintainAspectRatio: false,
      layout: { padding: 10 },
      interaction: { mode: "nearest", intersect: false },
      scales: {
        x: scaleOf(spec.x, xs, isCurve || cells !== undefined),
        y: scaleOf(spec.y, ys, cells !== undefined),
      },
      plugins: {
        title: {
          display: place === "file",
          text: spec.title,
          color: INK,
          font: { size: 16, weight: "normal" },
        },
        subtitle: {
          display: place === "file" && notes.length > 0,
          text: notes,
          position: "bottom",
          color: "#555555",
          font: { size: 11 },
        },
        legend: {
          display: !namedOnAxis,
          position: "bottom",
          labels: {
            color: INK,
            usePointStyle: true,
            ...(isCurve && kind === "lines" && { pointStyleWidth: 28 }),
          },
        },
        tooltip: { callbacks: { title: () => spec.y.label, label: describe } },
      },
    },
  };
}
