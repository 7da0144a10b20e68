// The objects' measures. A row and its object in the picture are selected together.

import { call, latestOnly, picture } from "./api.js";
import { $, element, rounded } from "./dom.js";
import { histogramIn } from "./histogram.js";
import { ring } from "./marks.js";
import { currentImage, state, tool, watch } from "./state.js";
import { addPainter, imagePoint, redraw, reveal } from "./viewer.js";

const ROW_HEIGHT = 24; // only the rows in sight are built
const STILL = 4; // pixels of the screen: a press that moves less is a click
const scroller = $("#rows");
const showHistogram = histogramIn($("#measures figure"));
let columns = {};
let spelt = null; // a picture whose colours spell the row of each pixel, from 1
let order = [];
let sorting = { name: "label", sign: 1 };
let selected = null;
let pressed = null;

const isOpen = () => !$("#measures").hidden;
const shown = (value) => (value === null ? "" : Number.isInteger(value) ? value : rounded(value, 4));

function spacer(rows) {
  const row = element("tr", { ariaHidden: true });
  row.style.height = `${rows * ROW_HEIGHT}px`;
  return row;
}

function renderRows() {
  const first = Math.max(0, Math.floor(scroller.scrollTop / ROW_HEIGHT) - 10);
  const inSight = order.slice(first, first + 40);
  const rows = inSight.map((row) => element(
    "tr",
    { ariaSelected: row === selected, onclick: () => select(row) },
    ...Object.values(columns).map((values) => element("td", {}, shown(values[row]))),
  ));
  $("#rows tbody").replaceChildren(spacer(first), ...rows, spacer(Math.max(0, order.length - first - inSight.length)));
}

function render(histogram) {
  const { name, sign } = sorting;
  const values = columns[name] ?? columns.label ?? [];
  order = [...values.keys()].sort((a, b) => sign * (values[a] - values[b]));
  $("#rows thead").replaceChildren(element("tr", {}, ...Object.keys(columns).map((title) => {
    const onclick = () => {
      sorting = { name: title, sign: title === name ? -sign : 1 };
      render(title);
    };
    const ariaSort = title === name ? (sign > 0 ? "ascending" : "descending") : null;
    return element("th", { ariaSort }, element("button", { onclick }, title.replaceAll("_", " ")));
  })));
  scroller.hidden = !order.length;
  $("#measures > p").hidden = order.length > 0;
  renderRows();
  showHistogram(columns, selected, histogram);
  redraw();
}

// In pixels. A calibrated table has further columns with units.
const placeOf = (row) => [columns.column[row] + 0.5, columns.row[row] + 0.5];

function select(row) {
  selected = row;
  if (row !== null) {
    const top = order.indexOf(row) * ROW_HEIGHT;
    const room = scroller.clientHeight - 3 * ROW_HEIGHT;
    if (top < scroller.scrollTop || top > scroller.scrollTop + room) scroller.scrollTop = top - room / 2;
    reveal(...placeOf(row));
  }
  render();
}

function rowAt([x, y]) {
  const { width, height } = currentImage();
  const probe = new OffscreenCanvas(1, 1).getContext("2d");
  probe.drawImage(spelt, -Math.floor((x * spelt.width) / width), -Math.floor((y * spelt.height) / height));
  const [low, middle, high] = probe.getImageData(0, 0, 1, 1).data;
  const number = low + (middle << 8) + (high << 16);
  return number ? number - 1 : null;
}

addPainter((context, scale) => {
  if (!isOpen() || selected === null) return;
  const radius = columns.length[selected] / 2 + 7 / scale;
  ring(context, placeOf(selected), radius, "black", 5 / scale);
  ring(context, placeOf(selected), radius, "white", 2.5 / scale);
});

const load = latestOnly(async (_, isLatest) => {
  const { result, current, text } = state;
  if (!isOpen()) return;
  const reply = result?.hasObjects && !result.preview ? await call("POST", `images/${current}/table`, { text }) : {};
  const rows = await picture(reply.rows);
  if (!isLatest() || result !== state.result) return;
  [columns, spelt, selected] = [reply.columns ?? {}, rows, null];
  render();
});

$("#measure").onclick = () => {
  $("#measure").ariaPressed = !($("#measures").hidden = isOpen());
  load();
};
scroller.onscroll = renderRows;
scroller.onkeydown = (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step) return;
  event.preventDefault();
  select(order[order.indexOf(selected) + step] ?? selected);
};
$("#canvas").addEventListener("pointerdown", (press) => {
  pressed = press;
});
$("#canvas").addEventListener("click", (event) => {
  const isStill = Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY) < STILL;
  if (isOpen() && spelt && isStill && tool() === "move") select(rowAt(imagePoint(event)));
});

watch(["result"], () => state.result?.preview || load());
