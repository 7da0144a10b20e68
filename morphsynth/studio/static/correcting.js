// Saying on the answer itself what is wrong with it.

import { $ } from "./dom.js";
import { paintLine, paintMark } from "./marks.js";
import { startSearch } from "./search.js";
import { currentImage, isHere, state, tool, update, watch } from "./state.js";
import { addPainter, follow, imagePoint, pans, redraw } from "./viewer.js";

const HINTS = {
  not_one: "Click on something that was found, and should not be.",
  missed: "Click in the middle of something that was missed.",
  split: "Draw along the line where an object should be cut.",
  join: "Draw from inside one piece to inside the other.",
};
const buttons = [...document.querySelectorAll("[data-wish]")];
const isStroke = (wish) => wish === "split" || wish === "join";
let drawn = null;

addPainter((context, scale) => {
  if (state.mode !== "ask" || !$("#overlay").checked) return;
  const here = state.faults.filter((fault) => fault.image === state.current && isHere(fault));
  for (const { wish, points } of drawn ? [...here, drawn] : here) {
    if (isStroke(wish)) paintLine(context, points, wish === "join" ? "wanted" : "unwanted", scale);
    else paintMark(context, { wanted: wish === "missed", points }, scale);
  }
});

$("#canvas").addEventListener("pointerdown", (press) => {
  if (pans(press) || !press.isPrimary || !HINTS[tool()]) return;
  const { id, width, height } = currentImage();
  const fault = (drawn = { wish: tool(), points: [imagePoint(press)] });
  const inside = ([x, y]) => x >= 0 && y >= 0 && x < width && y < height;
  redraw();
  follow(press, (event) => {
    if (isStroke(fault.wish)) fault.points.push(imagePoint(event));
    redraw();
  }, async () => {
    try {
      const isWhole = !isStroke(fault.wish) || fault.points.length > 1;
      if (isWhole && fault.points.some(inside)) await startSearch(`images/${id}/corrections`, fault);
    } finally {
      if (drawn === fault) drawn = null;
      redraw();
    }
  });
});

for (const button of buttons) {
  const { wish } = button.dataset;
  button.onclick = () => update({ wish: wish === state.wish ? null : wish, scaling: false, scope: "image" });
}
addEventListener("keydown", ({ key }) => key === "Escape" && update({ wish: null, scaling: false }));

watch(["wish", "mode", "result", "faults", "canUndo"], () => {
  if (state.result) $("#correct").hidden = state.mode !== "ask" || !state.result.hasObjects;
  for (const button of buttons) button.ariaPressed = button.dataset.wish === state.wish;
  $("#undo-correction").disabled = !state.faults.length || !state.canUndo;
  $("#correct .hint").textContent = HINTS[state.wish] ?? "Not right? Say what is wrong, then point at it in the image.";
});
watch(["attempt"], () => update({ wish: null }));
