// The three plots of a channel, drawn by uPlot.

import { clock, setText } from "./format.js";

const RAW_SPAN_S = 5.25; // of which the style sheet hides the oldest part, to glide over
const LONGEST_GLIDE_S = 0.25;
const GLIDE_SHARE = LONGEST_GLIDE_S / RAW_SPAN_S;
const RAW_LIMITS = [10, 20, 50, 100, 200, 500, 1000, 1500, 2000, 4000];
const TIME_STEPS_S = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 86400];
const FIRST_TREND_SPAN_S = 30;
const LONGEST_BRIDGE_S = 5;
const HUM_WIDTH_BINS = 2.5;
const LABEL_LENGTH = 18;
const DIGIT_PX = 8;
const FONT = "system-ui, Liberation Sans, sans-serif";
const DOTTED = [2, 3];
const DASHED = [7, 5];

const style = getComputedStyle(document.documentElement);
const calm = matchMedia("(prefers-reduced-motion: reduce)");
const colour = (name) => style.getPropertyValue(`--${name}`).trim();
const pixels = (css) => css * devicePixelRatio;

function axis(options) {
  const grid = { stroke: () => colour("line"), width: 1 };
  const stroke = () => colour("muted");
  return { stroke, font: `12px ${FONT}`, grid, ticks: { show: false }, gap: 4, ...options };
}

// Times for an axis. One is left out where it would be cut, with `hiddenShare` of each end unseen.
function wholeClocks(plot, times, hiddenShare = 0) {
  const [left, hidden] = [plot.bbox.left / devicePixelRatio, hiddenShare * plot.width];
  return times.map((seconds) => {
    const [label, x] = [clock(seconds), left + plot.valToPos(seconds, "x")];
    const room = hidden + (DIGIT_PX * label.length) / 2;
    return seconds < 0 || x < room || x > plot.width - room ? "" : label;
  });
}

function line(name, width, dash = [], options = {}) {
  const stroke = () => colour(name);
  return { stroke, width, dash: dash.map(pixels), points: { show: false }, ...options };
}

// The plot fills `box`. `ranges()` gives the limits of x and y, and `annotate` draws on top.
function create(box, { series, axes, padding, ranges, annotate }) {
  const plot = new uPlot(
    {
      width: box.clientWidth,
      height: box.clientHeight,
      padding,
      legend: { show: false },
      cursor: { show: false },
      select: { show: false },
      scales: { x: { time: false, range: () => ranges().x }, y: { range: () => ranges().y } },
      series: [{}, ...series],
      axes,
      hooks: { draw: [annotate] },
    },
    [[], ...series.map(() => [])],
    box,
  );
  const fit = () => plot.setSize({ width: box.clientWidth, height: box.clientHeight });
  new ResizeObserver(fit).observe(box);
  return plot;
}

// A vertical line at `value`, with its label on the right, or on the left where there is no room.
function flag(plot, value, label, { name, width = 1, dash = [], row = 0 }) {
  const { ctx, bbox } = plot;
  const x = Math.round(plot.valToPos(value, "x", true));
  if (x < bbox.left || x > bbox.left + bbox.width) return;
  const top = bbox.top + pixels(16 * row);
  ctx.save();
  ctx.strokeStyle = ctx.fillStyle = colour(name);
  ctx.lineWidth = pixels(width);
  ctx.setLineDash(dash.map(pixels));
  ctx.beginPath();
  ctx.moveTo(x, top);
  ctx.lineTo(x, bbox.top + bbox.height);
  ctx.stroke();
  ctx.font = `600 ${pixels(12)}px ${FONT}`;
  ctx.textAlign = "left";
  ctx.textBaseline = "top";
  const room = ctx.measureText(label).width + pixels(5);
  const left = x + room > bbox.left + bbox.width ? x - room : x + pixels(5);
  ctx.setLineDash([]);
  ctx.strokeStyle = colour("card");
  ctx.lineWidth = pixels(4);
  ctx.lineJoin = "round";
  ctx.strokeText(label, left, top);
  ctx.fillText(label, left, top);
  ctx.restore();
}

// Newest first, so that in a crowd the latest keep their labels.
function flagMarkers(plot, markers) {
  const freeUpTo = [Infinity, Infinity];
  for (const { time_s, text } of markers.toReversed()) {
    if (time_s < plot.scales.x.min) break;
    const label = text.length > LABEL_LENGTH ? `${text.slice(0, LABEL_LENGTH - 1)}…` : text;
    const [x, room] = [plot.valToPos(time_s, "x"), 7 * label.length + 8];
    const left = x + room > plot.bbox.width / devicePixelRatio ? x - room : x;
    const row = freeUpTo.findIndex((edge) => left + room < edge);
    if (row >= 0) freeUpTo[row] = left;
    flag(plot, time_s, row < 0 ? "" : label, { name: "muted", row: row < 0 ? 2 : row });
  }
}

export function rawPlot(box, scale, { fs, raw_samples: length }, markers) {
  const counts = new Array(length).fill(null);
  const data = [new Float64Array(length), new Array(length).fill(null)];
  let [limit, end, drawnEnd] = [RAW_LIMITS[0], 0, 0];
  const plot = create(box, {
    series: [line("signal", 1)],
    axes: [
      axis({ size: 22, incrs: [1, 2], values: (plot, at) => wholeClocks(plot, at, GLIDE_SHARE) }),
      axis({ size: 0, splits: () => [-limit, 0, limit], values: (_, at) => at.map(() => "") }),
    ],
    padding: [6, 0, 0, 0],
    ranges: () => ({ x: [end / fs - RAW_SPAN_S, end / fs], y: [-limit, limit] }),
    annotate: (plot) => flagMarkers(plot, markers),
  });

  function centre() {
    let [sum, known, peak] = [0, 0, 0];
    for (const count of counts) {
      sum += count;
      known += count !== null;
    }
    counts.forEach((count, index) => {
      data[0][index] = (end - length + index) / fs;
      data[1][index] = count === null ? null : count - sum / known;
      peak = Math.max(peak, Math.abs(data[1][index]));
    });
    // It shrinks only well below the limit, so that it does not jump to and fro.
    if (peak > limit || peak < limit / 4) {
      limit = RAW_LIMITS.find((each) => each >= peak) ?? RAW_LIMITS.at(-1);
    }
  }

  // Samples come in blocks. Each is drawn once, and the compositor slides it into view.
  function glide(seconds) {
    if (calm.matches || seconds > LONGEST_GLIDE_S) return;
    const from = `translateX(${(100 * seconds) / RAW_SPAN_S}%)`;
    box.animate({ transform: [from, "none"] }, 1000 * seconds);
  }

  return {
    add(newEnd, latest) {
      end = newEnd;
      counts.splice(0, latest.length);
      counts.push(...latest);
    },
    draw() {
      if (end === drawnEnd) return;
      centre();
      plot.setData(data);
      setText(scale, `±${limit} ADC counts`);
      glide((end - drawnEnd) / fs);
      drawnEnd = end;
    },
  };
}

export function spectrumPlot(box, { frequency_hz: frequencies }) {
  const binHz = frequencies[1] - frequencies[0];
  let [values, top] = [{}, 1];
  const plot = create(box, {
    series: [line("signal", 1.5, [], { fill: () => `${colour("signal")}26` })],
    padding: [8, 16, 0, 12],
    axes: [axis({ size: 22, space: 40 }), { show: false }],
    ranges: () => ({ x: [0, Math.ceil(frequencies.at(-1) / 10) * 10], y: [0, top] }),
    annotate(plot) {
      if (values.mnf_hz == null) return;
      plot.ctx.globalAlpha = values.state === "rest" ? 0.3 : 1;
      flag(plot, values.mdf_hz, "MDF", { name: "mdf", width: 2.5, dash: DOTTED });
      flag(plot, values.mnf_hz, "MNF", { name: "mnf", width: 2.5, row: 1 });
      plot.ctx.globalAlpha = 1;
    },
  });
  // The board has removed the hum, so its lines may run off the top instead of setting the scale.
  const isHum = (hz, mains) =>
    mains && Math.abs(hz - Math.round(hz / mains) * mains) < Math.min(HUM_WIDTH_BINS * binHz, mains / 4);
  return {
    draw(power, latest) {
      values = latest;
      const muscle = (power ?? []).filter((_, bin) => !isHum(frequencies[bin], latest.mains_hz));
      top = 1.3 * Math.max(0, ...muscle) || 1;
      plot.setData([frequencies, power ?? frequencies.map(() => null)]);
    },
  };
}

// The points to draw. The line runs on over the pauses between repetitions, and breaks at rests.
function withoutShortGaps(values, longest) {
  const points = [];
  let previous = -Infinity;
  values.forEach((value, point) => {
    if (value !== null) {
      const gap = point - previous - 1;
      if (gap <= longest) points.length -= gap;
      previous = point;
    }
    points.push(point);
  });
  return points;
}

export function trendPlot(box, markers) {
  const columns = [[], [], [], []]; // MNF, MDF, and the initial value of each
  let [stepS, spanS, rangeHz] = [1, FIRST_TREND_SPAN_S, [50, 150]];
  // A point between two rests has no line to show it.
  const alone = (plot, series) => {
    const hz = plot.data[series];
    return [...hz.keys()].filter((at) => hz[at] != null && hz[at - 1] == null && hz[at + 1] == null);
  };
  const dots = (name) => ({ points: { show: false, filter: alone, size: 5, fill: () => colour(name) } });
  const plot = create(box, {
    series: [
      line("mnf", 2.5, [], dots("mnf")),
      line("mdf", 2.5, DOTTED, dots("mdf")),
      line("mnf", 1, DASHED),
      line("mdf", 1, DASHED),
    ],
    axes: [
      axis({ size: 22, space: 56, incrs: TIME_STEPS_S, values: (plot, at) => wholeClocks(plot, at) }),
      axis({ size: 34, space: 26, incrs: [5, 10, 20, 50, 100, 200] }),
    ],
    padding: [8, 16, 0, 0],
    ranges: () => ({ x: [0, spanS], y: rangeHz }),
    annotate: (plot) => flagMarkers(plot, markers),
  });
  return {
    add(first, step, latest) {
      stepS = step;
      columns.forEach((column, index) => column.splice(first, Infinity, ...latest[index]));
    },
    draw() {
      const points = withoutShortGaps(columns[0], LONGEST_BRIDGE_S / stepS);
      const times = points.map((point) => (point + 0.5) * stepS);
      const known = columns.flat().filter((hz) => hz !== null);
      if (known.length) {
        const [low, high] = [Math.min(...known), Math.max(...known)];
        rangeHz = [Math.max(Math.floor(low / 10 - 0.5), 0) * 10, Math.ceil(high / 10 + 1) * 10];
      }
      spanS = Math.max(FIRST_TREND_SPAN_S, 1.03 * (columns[0].length + 1) * stepS);
      plot.setData([times, ...columns.map((column) => points.map((point) => column[point]))]);
    },
  };
}
