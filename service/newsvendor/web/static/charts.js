// Charts, drawn by Plotly.

import { element, exact, library, number } from "./dom.js";

const ACCENT = "#0f6b63";
const LOSS = "#c2553d";
const PALE = "#9fc9c4";
const OFFER = "#c77700";
const UNCOUNTED = "#c9ced6";
const DAY = 86_400_000;
const DATED = { type: "date", tickformat: "%-d %b", hoverformat: "%a %-d %b %Y", showgrid: false };
const KEY = { showlegend: true, legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" } };

// Plotly reads some tags in its labels.
const escaped = (text) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const shortened = (text) => escaped(text.length > 26 ? `${text.slice(0, 25)}…` : text);

function chart(description, traces, { x = {}, y = {}, ...layout }) {
  const node = element("div", { class: "chart", role: "img", "aria-label": description });
  const axis = ({ title, ...rest }) => ({
    automargin: true,
    fixedrange: true,
    gridcolor: "#e8ecf0",
    tickformat: ",~r",
    title: { text: title, standoff: 6 },
    ...rest,
  });
  const whole = {
    margin: { l: 8, r: 12, t: 8, b: 8 },
    font: { family: "system-ui, sans-serif", size: 12, color: "#1c2530" },
    showlegend: false,
    xaxis: axis(x),
    yaxis: axis(y),
    ...layout,
  };
  // A chart may be made while its page is hidden, so it is drawn whenever it gets a new width.
  let drawnAt = 0;
  const observer = new ResizeObserver(async () => {
    await library("plotly");
    const width = node.clientWidth;
    if (!width || width === drawnAt) return;
    drawnAt = width;
    globalThis.Plotly.react(node, traces, { ...whole, width, height: node.clientHeight }, {
      displayModeBar: false,
    });
  });
  observer.observe(node);
  return node;
}

export function line(points, xTitle, yTitle, marked) {
  const traces = [{
    x: points.map(([x]) => x),
    y: points.map(([, y]) => y),
    mode: points.length < 15 ? "lines+markers" : "lines",
    line: { color: ACCENT },
    hoverinfo: "x+y",
  }];
  const annotations = [];
  if (marked) {
    traces.push({
      x: [marked[0]],
      y: [marked[1]],
      mode: "markers",
      marker: { color: LOSS, size: 11 },
      hoverinfo: "x+y",
    });
    annotations.push({
      x: marked[0],
      y: marked[1],
      text: exact(marked[0]),
      showarrow: false,
      yshift: 16,
    });
  }
  return chart(`${yTitle} against ${xTitle}`, traces, {
    x: { title: xTitle },
    y: { title: yTitle },
    annotations,
  });
}

export function bars(rows, title, format = number) {
  const places = rows.map((_, at) => at);
  const values = rows.map(([, value]) => value);
  const [low, high] = [Math.min(0, ...values), Math.max(0, ...values)];
  const room = 0.8 * (high - low) || 1;
  const color = rows.map(([, value, isPale]) => (value < 0 ? LOSS : isPale ? PALE : ACCENT));
  const trace = {
    type: "bar",
    orientation: "h",
    y: places,
    x: values,
    text: values.map(format),
    textposition: "outside",
    cliponaxis: false,
    marker: { color },
    hoverinfo: "skip",
  };
  const y = {
    tickvals: places,
    ticktext: rows.map(([name]) => shortened(name)),
    autorange: "reversed",
    showgrid: false,
    zeroline: false,
    ticklabelstandoff: 6,
  };
  const x = {
    title,
    range: [low < 0 ? low - room : 0, high + room],
    showticklabels: false,
    showgrid: false,
  };
  const node = chart(rows.map(([name, value]) => `${name}: ${format(value)}`).join("; "), [trace], {
    x,
    y,
  });
  node.style.height = `${Math.max(2.1 * rows.length + 2.5, 8)}rem`;
  return node;
}

export function ladder(steps) {
  let sold = 0;
  const trace = {
    type: "bar",
    x: steps.map(({ units }) => (sold += units) - units / 2),
    y: steps.map(({ price }) => price),
    width: steps.map(({ units }) => units),
    text: steps.map(({ price }) => exact(price)),
    hovertext: steps.map(({ price, units }) => `${number(units)} units at ${exact(price)}`),
    hoverinfo: "text",
    marker: { color: ACCENT, line: { color: "#fff", width: 2 } },
  };
  return chart(trace.hovertext.join("; "), [trace], {
    x: { title: "Units sold so far" },
    y: { title: "Price" },
  });
}

function bandOf(dates, low, high) {
  const band = { name: "8 times in 10", mode: "lines", hoverinfo: "skip" };
  if (dates.length === 1) {
    const line = { width: 9, color: "#0f6b6355" };
    return { ...band, x: [dates[0], dates[0]], y: [low[0], high[0]], line };
  }
  return {
    ...band,
    x: [...dates, ...dates.toReversed()],
    y: [...high, ...low.toReversed()],
    fill: "toself",
    fillcolor: "#0f6b6326",
    line: { width: 0 },
  };
}

export function salesAndForecast({ sales, forecast }) {
  const where = (holds) => {
    const places = [...sales.dates.keys()].filter(holds);
    return { x: places.map((at) => sales.dates[at]), y: places.map((at) => sales.units[at]) };
  };
  // Plotly would size each kind of bar by its own gaps.
  const period = sales.dates.length > 1 ? new Date(sales.dates[1]) - new Date(sales.dates[0]) : DAY;
  const sold = (name, color, holds) => ({
    type: "bar",
    name,
    width: 0.8 * period,
    marker: { color },
    ...where(holds),
  });
  const mark = (name, flags, marker) => ({
    name,
    mode: "markers",
    marker: { size: 9, ...marker },
    cliponaxis: false,
    ...where((at) => flags[at]),
  });
  const { dates, mean, low, high } = forecast;
  const traces = [
    sold("Sold", PALE, (at) => sales.counted[at] && !sales.promotion[at]),
    sold("Promotion", OFFER, (at) => sales.counted[at] && sales.promotion[at]),
    sold("Not counted", UNCOUNTED, (at) => !sales.counted[at] && sales.units[at] > 0),
    mark("Sold out", sales.sold_out, { color: LOSS, symbol: "triangle-down" }),
    mark("Holiday", sales.holiday, { color: "#3d4fb8", symbol: "diamond-open" }),
    low ? bandOf(dates, low, high) : { x: [] },
    {
      name: "Forecast",
      x: dates,
      y: mean,
      mode: "lines+markers",
      line: { color: ACCENT },
      marker: { size: 5 },
    },
  ];
  const layout = {
    x: period > DAY ? { ...DATED, tickformat: "" } : DATED,
    y: { title: "Units", rangemode: "tozero", hoverformat: ",.1f" },
    barmode: "overlay",
    ...KEY,
  };
  const node = chart(
    "Recent sales, then the forecast with its band",
    traces.filter(({ x }) => x.length),
    layout,
  );
  node.classList.add("tall");
  return node;
}

export function stock({ dates, opening, closing }, arrives) {
  if (dates.length === 1) {
    return bars([["At opening", opening[0], true], ["At closing", closing[0]]], "Units");
  }
  const traces = [
    { type: "bar", name: "At opening", x: dates, y: opening, marker: { color: PALE } },
    { type: "bar", name: "At closing", x: dates, y: closing, marker: { color: ACCENT } },
  ];
  const delivery = arrives &&
    {
      x: arrives,
      y: opening[dates.indexOf(arrives)],
      text: "Delivery",
      showarrow: false,
      yshift: 10,
    };
  const x = { ...DATED, tickvals: dates.length < 5 ? dates : undefined };
  const layout = {
    x,
    y: { title: "Units", hoverformat: ",.1f" },
    barmode: "overlay",
    annotations: delivery ? [delivery] : [],
    ...KEY,
  };
  return chart("The stock to expect in each period", traces, layout);
}
