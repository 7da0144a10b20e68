// A histogram of any column of a table, in a figure.

import { element, rounded } from "./dom.js";

const PLACES = ["label", "slice", "row", "column"]; // offered last, as they are no measures

// About the square root of the count, and 1, 2 or 5 times a power of ten wide.
function binned(values) {
  const [low, high] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
  const rough = (high - low) / Math.min(Math.max(Math.sqrt(2 * values.length), 5), 30) || 1;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max([1, 2, 5, 10].find((factor) => factor * power >= rough) * power, Number(values.every(Number.isInteger)));
  const first = Math.floor(low / step + 1e-9);
  const binOf = (value) => Math.floor(value / step + 1e-9) - first;
  const counts = new Array(binOf(high) + 1).fill(0);
  for (const value of values) counts[binOf(value)]++;
  return { counts, binOf, edge: (bin) => rounded((first + bin) * step, 6) };
}

// Returns a function that shows columns, and marks the bar that holds one row.
export function histogramIn(figure) {
  const select = element("select", { ariaLabel: "Column of the histogram" });
  const [summary, bars, ends] = [element("small"), element("div.bars", { role: "img" }), element("div.ends")];
  figure.append(element("figcaption.row", {}, select, summary), bars, ends);
  let [columns, marked] = [{}, null];

  function render() {
    const values = columns[select.value]?.filter((value) => value !== null) ?? [];
    figure.hidden = !values.length;
    if (!values.length) return;
    const { counts, binOf, edge } = binned(values);
    const sorted = Float64Array.from(values).sort();
    const median = (sorted[(values.length - 1) >> 1] + sorted[values.length >> 1]) / 2;
    summary.textContent = `${values.length} object${values.length > 1 ? "s" : ""}, median ${rounded(median, 4)}`;
    bars.ariaLabel = `Histogram of ${select.value}`;
    bars.replaceChildren(...counts.map((count, bin) => {
      const bar = element("span", { title: `${edge(bin)} to ${edge(bin + 1)}: ${count}` });
      bar.style.height = `${(100 * count) / Math.max(...counts)}%`;
      bar.classList.toggle("marked", marked !== null && binOf(columns[select.value][marked]) === bin);
      return bar;
    }));
    ends.replaceChildren(...[0, counts.length].map((bin) => element("small", {}, edge(bin))));
  }

  select.onchange = render;
  return (given, row = null, wished = select.value) => {
    [columns, marked] = [given, row];
    const names = Object.keys(columns).sort((a, b) => PLACES.includes(a) - PLACES.includes(b));
    if (names.length) {
      select.replaceChildren(...names.map((name) => new Option(name.replaceAll("_", " "), name)));
      select.value = names.includes(wished) ? wished : names[0];
    }
    render();
  };
}
