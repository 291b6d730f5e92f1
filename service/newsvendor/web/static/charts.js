// Charts, drawn by Plotly. It is large, so it loads when the first chart needs it.

import { element, exact, number } from "./dom.js";

const ACCENT = "#0f6b63";
const LOSS = "#c2553d";
const PALE = "#9fc9c4";
let loading;

function plotly() {
  loading ??= new Promise((resolve) => {
    document.head.append(element("script", { src: "workbench/plotly.js", onload: () => resolve(window.Plotly) }));
  });
  return loading;
}

// Plotly reads some tags in its labels.
const escaped = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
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
  plotly().then((library) => node.isConnected && library.newPlot(node, traces, whole, { displayModeBar: false, responsive: true }));
  return node;
}

export function line(points, xTitle, yTitle, marked) {
  const traces = [{ x: points.map(([x]) => x), y: points.map(([, y]) => y), mode: points.length < 15 ? "lines+markers" : "lines", line: { color: ACCENT }, hoverinfo: "x+y" }];
  const annotations = [];
  if (marked) {
    traces.push({ x: [marked[0]], y: [marked[1]], mode: "markers", marker: { color: LOSS, size: 11 }, hoverinfo: "x+y" });
    annotations.push({ x: marked[0], y: marked[1], text: exact(marked[0]), showarrow: false, yshift: 16 });
  }
  return chart(`${yTitle} against ${xTitle}`, traces, { x: { title: xTitle }, y: { title: yTitle }, annotations });
}

export function bars(rows, title) {
  const places = rows.map((_, at) => at);
  const values = rows.map(([, value]) => value);
  const [low, high] = [Math.min(0, ...values), Math.max(0, ...values)];
  const room = 0.36 * (high - low) || 1;
  const color = rows.map(([, value, isPale]) => (value < 0 ? LOSS : isPale ? PALE : ACCENT));
  const trace = { type: "bar", orientation: "h", y: places, x: values, text: values.map(number), textposition: "outside", cliponaxis: false, marker: { color }, hoverinfo: "skip" };
  const y = { tickvals: places, ticktext: rows.map(([name]) => shortened(name)), autorange: "reversed", showgrid: false, zeroline: false, ticklabelstandoff: 6 };
  const x = { title, range: [low < 0 ? low - room : 0, high + room], showticklabels: false, showgrid: false };
  const node = chart(rows.map(([name, value]) => `${name}: ${number(value)}`).join("; "), [trace], { x, y });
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
  return chart(trace.hovertext.join("; "), [trace], { x: { title: "Units sold so far" }, y: { title: "Price" } });
}
