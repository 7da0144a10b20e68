// Calibrating an image from a line drawn along its scale bar.

import { inTurn } from "./api.js";
import { $, rounded } from "./dom.js";
import { paintLine } from "./marks.js";
import { state, tool, update, updateImages, watch } from "./state.js";
import { addPainter, follow, imagePoint, pans, redraw } from "./viewer.js";

const LEVEL = 0.05; // a slope under this is the hand's, not the bar's
let line = null;

const pixels = () => (line ? Math.hypot(line[1][0] - line[0][0], line[1][1] - line[0][1]) : 0);

function straightened([x, y], [toX, toY]) {
  const [across, down] = [Math.abs(toX - x), Math.abs(toY - y)];
  return [[x, y], [across < LEVEL * down ? x : toX, down < LEVEL * across ? y : toY]];
}

function render() {
  const size = state.details?.micrometres;
  $("#calibrate").ariaPressed = state.scaling;
  $("#calibrate").textContent = size ? `${rounded(size)} µm/px` : "Scale";
  $("#scale").hidden = !state.scaling;
  $("#scale .row").hidden = pixels() < 2;
  $("#scale label").hidden = state.images.length < 2;
  $("#scale p").textContent = pixels() < 2
    ? "Drag along the scale bar, from one end to the other."
    : `The line is ${rounded(pixels(), 4)} pixels long. What length does it stand for?`;
  redraw();
}

addPainter((context, scale) => state.scaling && line && paintLine(context, line, "doubt", scale));

$("#canvas").addEventListener("pointerdown", (press) => {
  if (pans(press) || !press.isPrimary || tool() !== "scale") return;
  const start = imagePoint(press);
  follow(press, (event) => {
    line = straightened(start, imagePoint(event));
    render();
  }, () => $("#scale-length").focus());
});
$("#calibrate").onclick = () => update({ scaling: !state.scaling });
$("#scale").onsubmit = async (event) => {
  event.preventDefault();
  const micrometres = ($("#scale-length").valueAsNumber * $("#scale-unit").value) / pixels();
  updateImages(await inTurn("PUT", `images/${state.current}/scale`, { micrometres, everywhere: $("#scale-all").checked }));
  update({ scaling: false });
};

watch(["scaling", "current"], () => {
  line = null;
});
watch(["scaling", "current", "details"], render);
