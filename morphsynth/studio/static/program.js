// The program, as steps with sliders or as text to edit.

import { $, chosen, element, rounded, say, sentence } from "./dom.js";
import { editText, moveNumber } from "./result.js";
import { state, update, watch } from "./state.js";

const list = $("#steps");
const editor = $("#text");
let outline = ""; // the steps on show, but for their numbers. While it holds, a slider outlives a redraw.

function slider({ index, label, whole }) {
  const range = element("input", { type: "range", step: whole ? 1 : "any", ariaLabel: label });
  const box = element("input", { type: "number", step: "any", min: 0, required: true, ariaLabel: `${label}, exactly` });
  range.oninput = () => {
    box.value = whole ? range.value : rounded(range.valueAsNumber);
    moveNumber(index, box.valueAsNumber);
  };
  range.onchange = () => setTimeout(renderSteps); // once it is let go, a handle at the end gets more room
  box.onchange = () => box.reportValidity() && moveNumber(index, box.valueAsNumber);
  return element("div.slider", {}, element("span", { title: label }, label), range, box);
}

function item({ name, settings }) {
  const parts = [element("code"), element("small.gives"), element("small.remarks")];
  const look = element("button", { onclick: () => update({ shown: name }) }, ...parts);
  return element("li", {}, look, ...settings.map(slider));
}

function setSlider(row, { value, low, high }) {
  const [range, box] = row.querySelectorAll("input");
  if (range.matches(":active") || (range === document.activeElement && value < range.max)) return;
  // The scale changes only when it has to, so that the handle stays where it was let go.
  if (!range.max || value >= range.max || value < range.min) Object.assign(range, { min: low, max: high });
  range.value = box.value = value;
}

function renderSteps() {
  const { steps, shown, refusedMove, preview } = state.result ?? {};
  if (preview) return;
  if (!steps) {
    if (!refusedMove && (state.result || !state.text)) {
      list.replaceChildren();
      outline = "";
    }
    return;
  }
  const shape = JSON.stringify(steps.map(({ name, settings }) => [name, settings.map(({ label }) => label)]));
  if (shape !== outline) list.replaceChildren(...steps.map(item));
  outline = shape;
  steps.forEach((step, place) => {
    const node = list.children[place];
    const code = step.tokens.map(([kind, text]) => (kind ? element(`span.${kind}`, {}, text) : text));
    node.querySelector("code").replaceChildren(...code);
    node.querySelector(".gives").textContent = sentence(step.gives);
    node.querySelector(".remarks").textContent = step.remarks.map((text) => `${sentence(text)}.`).join(" ");
    node.firstChild.ariaCurrent = step.name === shown;
    node.querySelectorAll(".slider").forEach((row, index) => setSlider(row, step.settings[index]));
  });
}

// The editor is transparent. The same text under it gives it its height, and marks the place of an error.
function renderUnderlay(problem) {
  const lines = state.text.split("\n").map((line, index) => {
    if (index + 1 !== problem?.line) return element("div", {}, line || " ");
    const before = [...line].slice(0, problem.column - 1).join("");
    const [, word, after] = line.slice(before.length).match(/^([\p{L}\w]+|.?)(.*)$/su);
    return element("div.faulty", {}, before, element("mark", {}, word || " "), after);
  });
  $("#underlay").replaceChildren(...lines);
}

function render() {
  const problem = state.result?.problem;
  const asText = chosen("form") === "text";
  $("#editor").hidden = !asText;
  list.hidden = asText;
  list.inert = editor.readOnly = Boolean(state.search.running);
  if (editor.value !== state.text) editor.value = state.text;
  renderUnderlay(problem);
  say($("#problem"), problem && (problem.line ? `Line ${problem.line}: ${problem.message}` : sentence(problem.message)));
  $("#program-hint").textContent = hint(asText, problem);
}

function hint(asText, problem) {
  if (asText) return "The result follows as you type.";
  if (!state.text) return "It will appear here, step by step.";
  if (problem && !list.children.length) return "It does not run on this image. Open Text to change it.";
  return "Click a step to see its picture, or drag a number.";
}

editor.oninput = () => editText(editor.value);
$("#form").onchange = render;
watch(["result"], renderSteps);
watch(["result", "text", "search"], render);
watch(["candidates"], () => {
  outline = "";
});
