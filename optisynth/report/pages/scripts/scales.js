// A plot's axes: their ranges, their ticks, and where a value lies on them.

const LETTER = 7; // the width of a figure, in pixels

/** About `count` round values between two ends. */
function roundTicks(low, high, count, given) {
  const rough = (high - low) / Math.max(count, 1);
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = given ?? decade * [1, 2, 5, 10].find((factor) => factor * decade >= rough * 0.999);
  const [first, last] = [Math.ceil(low / step - 1e-6), Math.floor(high / step + 1e-6)];
  const decimals = Math.max(-Math.floor(Math.log10(step) + 1e-9), 0);
  const isExtreme = decimals > 6 || step >= 1e7;
  return Array.from({ length: clamp(last - first + 1, 0, 50) }, (_, index) => {
    const value = (first + index) * step;
    const text = !isExtreme ? value.toFixed(decimals) : value ? Number(value.toPrecision(10)).toExponential() : "0";
    return { value, text: text.replaceAll("-", "−") };
  });
}

/** An axis, from its settings (named as plotly names them) and from the lists of values that lie on it. */
class Axis {
  constructor(settings = {}, lists, { fromZero, zoom }) {
    this.settings = settings;
    this.title = capitalised(settings.title?.text ?? "");
    this.isLog = settings.type === "log";
    if (settings.type === "category") this.names = [...new Set(lists.flat())];
    this.isZoomed = Boolean(zoom);
    [this.low, this.high] =
      zoom ?? (this.names ? [-0.5, this.names.length - 0.5] : settings.range) ?? this.#rangeOf(lists, fromZero);
  }

  #rangeOf(lists, fromZero) {
    let [low, high] = extent(
      lists
        .flatMap((values) => extent(this.isLog ? values.filter((value) => value > 0) : values))
        .filter(Number.isFinite),
    );
    if (low > high) return [0, 1];
    if (this.isLog) [low, high] = [Math.log10(low), Math.log10(high)];
    const hasZero = fromZero || this.settings.rangemode === "tozero";
    if (hasZero) [low, high] = [Math.min(low, 0), Math.max(high, 0)];
    const pad = high - low > 1e-9 * Math.abs(high) ? 0.05 * (high - low) : 0.05 * Math.abs(high) || 1;
    return [hasZero && low === 0 ? 0 : low - pad, high + pad];
  }

  /** Lay it between two pixels. */
  place(start, end) {
    [this.start, this.end] = this.settings.autorange === "reversed" ? [end, start] : [start, end];
  }

  get pixelsPerUnit() {
    return Math.abs(this.end - this.start) / (this.high - this.low);
  }

  widenTo(pixelsPerUnit) {
    const [middle, half] = [(this.low + this.high) / 2, Math.abs(this.end - this.start) / pixelsPerUnit / 2];
    [this.low, this.high] = [middle - half, middle + half];
  }

  at(value) {
    if (value === null || value === undefined) return NaN;
    const along = this.names ? this.names.indexOf(value) : this.isLog ? Math.log10(value) : value;
    return this.start + ((along - this.low) / (this.high - this.low)) * (this.end - this.start);
  }

  along(pixel) {
    return this.low + ((pixel - this.start) / (this.end - this.start)) * (this.high - this.low);
  }

  ticks(count) {
    const { tickvals, ticktext, dtick } = this.settings;
    if (this.names) return this.names.map((name) => ({ value: name, text: capitalised(name) }));
    if (!tickvals) return roundTicks(this.low, this.high, count, this.isZoomed ? undefined : dtick);
    const isWithin = ({ value }) =>
      (this.isLog ? Math.log10(value) : value) >= this.low && (this.isLog ? Math.log10(value) : value) <= this.high;
    return tickvals.map((value, index) => ({ value, text: ticktext[index] })).filter(isWithin);
  }

  /** A value with as many decimals as the axis can show. */
  text(value) {
    if (this.names || this.isLog) return this.names ? value : formatNumber(value, 3);
    return value.toFixed(clamp(2 - Math.floor(Math.log10(this.high - this.low)), 0, 12)).replace("-", "−");
  }
}

const VIRIDIS = [
  [68, 1, 84],
  [59, 82, 139],
  [33, 145, 140],
  [94, 201, 98],
  [230, 216, 30],
];

/** The colour of a share from 0 to 1. */
function shade(share) {
  const [before, after, part] = neighbours(VIRIDIS, clamp(share, 0, 1));
  return `rgb(${before.map((level, at) => Math.round(level + part * (after[at] - level)))})`;
}

/** The outline of a marker of a radius, drawn from its centre. */
function markerPath(symbol, radius) {
  if (symbol === "circle")
    return `m${-radius},0a${radius},${radius} 0 1 0 ${2 * radius},0a${radius},${radius} 0 1 0 ${-2 * radius},0`;
  const [corners, turn, outer, inner = outer] = {
    square: [4, 45, 1.25],
    diamond: [4, 0, 1.25],
    "triangle-up": [3, 0, 1.35],
    "triangle-down": [3, 180, 1.35],
    hexagon: [6, 0, 1.1],
    cross: [8, 0, 1.4, 0.55],
    star: [10, 0, 1.4, 0.6],
  }[symbol];
  let [x, y] = [0, 0];
  const moves = Array.from({ length: corners }, (_, corner) => {
    const [angle, reach] = [((turn + (360 * corner) / corners) * Math.PI) / 180, radius * (corner % 2 ? inner : outer)];
    const [fromX, fromY] = [x, y];
    [x, y] = [reach * Math.sin(angle), -reach * Math.cos(angle)];
    return `${(x - fromX).toFixed(2)},${(y - fromY).toFixed(2)}`;
  });
  return `m${moves[0]}l${moves.slice(1).join(" ")}z`;
}
