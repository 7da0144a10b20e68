// Painting and clicking examples, and the places where the candidates disagree.

import { call, inTurn, latestOnly, picture } from "./api.js";
import { $, chosen, isTyping } from "./dom.js";
import { colour, paintMark, ring } from "./marks.js";
import { followSearch, startSearch } from "./search.js";
import { currentImage, isHere, isReadable, state, tool, updateImages, watch } from "./state.js";
import { addPainter, follow, imagePoint, lookAt, pans, redraw } from "./viewer.js";

const canvas = $("#canvas");
const unsaved = new Set(); // marks that are being drawn, or are on their way to the server
let pointer = null;
let doubt = {};

const marksHere = () => currentImage()?.marks.filter(isHere) ?? [];

addPainter((context, scale, cover) => {
  if (state.mode !== "draw") return;
  if ($("#overlay").checked && doubt.spot) {
    cover(doubt.picture);
    const { x, y, radius } = doubt.spot;
    ring(context, [x, y], radius + 16 / scale, "white", 5 / scale);
    ring(context, [x, y], radius + 16 / scale, colour("doubt"), 2.5 / scale);
  }
  for (const mark of [...marksHere(), ...unsaved]) paintMark(context, mark, scale);
  if (pointer && tool() === "paint") {
    ring(context, pointer, $("#brush").value / 2, "black", 3 / scale);
    ring(context, pointer, $("#brush").value / 2, "white", 1.5 / scale);
  }
});

canvas.addEventListener("pointerdown", (press) => {
  const image = currentImage();
  if (pans(press) || !press.isPrimary || !["paint", "click"].includes(tool())) return;
  const width = chosen("tool") === "paint" ? $("#brush").valueAsNumber : null;
  const mark = { wanted: chosen("verdict") === "wanted", points: [imagePoint(press)], width };
  const inside = ([x, y]) => x >= 0 && y >= 0 && x < image.width && y < image.height;
  const extend = (event) => width && mark.points.push(imagePoint(event));
  unsaved.add(mark);
  redraw();
  follow(press, extend, async () => {
    try {
      if (mark.points.some(inside)) updateImages(await inTurn("POST", `images/${image.id}/marks`, mark));
    } finally {
      unsaved.delete(mark);
      redraw();
    }
  });
});
for (const type of ["pointermove", "pointerleave"]) {
  canvas.addEventListener(type, (event) => {
    pointer = type === "pointermove" ? imagePoint(event) : null;
    if (state.mode === "draw") redraw();
  });
}

async function undo() {
  const reply = await inTurn("POST", "undo");
  updateImages(reply);
  followSearch(reply);
}
$("#undo").onclick = $("#undo-correction").onclick = undo;
addEventListener("keydown", (event) => {
  const isUndo = event.key === "z" && (event.ctrlKey || event.metaKey) && !event.shiftKey;
  if (isUndo && !isTyping(event)) undo();
});
$("#clear").onclick = async () => updateImages(await inTurn("DELETE", `images/${state.current}/marks`));
$("#learn").onclick = () => {
  const question = $("#keep-question").checked ? state.question : null;
  startSearch("learn", { budget: Number($("#budget").value), question });
};
$("#show-doubt").onclick = () => lookAt(doubt.spot);

function hint() {
  const here = marksHere();
  if (chosen("tool") === "move") return "Drag to move the image. With any tool, you can drag with the right button.";
  if (chosen("tool") === "paint") return "Paint a little of what you want, and of what you do not, close to its edges too.";
  if (here.some((mark) => mark.width)) return "As this image has paint on it, a click counts as a dab of paint.";
  return "Click inside a few objects that you want, and a few that you do not.";
}

function render() {
  const drawing = state.mode === "draw";
  $("#draw").hidden = !drawing;
  redraw();
  $("#brush-row").hidden = chosen("tool") !== "paint";
  $("#brush + output").value = `${$("#brush").value} px`;
  $("#draw-hint").textContent = hint();
  $("#undo").disabled = !state.canUndo;
  $("#clear").disabled = !marksHere().length;
  $("#learn").disabled = !state.faults.length && !state.images.some((image) => image.marks.length);
  $("#keep-question-row").hidden = !state.question;
  $("#keep-question + span").textContent = `Keep to “${state.question}”`;
}

function showDoubt(found) {
  doubt = found;
  $("#doubt").hidden = !doubt.compared;
  $("#show-doubt").hidden = !doubt.spot;
  $("#doubt").classList.toggle("found", Boolean(doubt.spot));
  $("#doubt p").textContent = doubt.spot
    ? "The best programs disagree in the purple areas. Mark there next."
    : "No close rival disagrees on this image. Mark any mistake that you see, and learn again.";
  redraw();
}

const findDoubt = latestOnly(async (_, isLatest) => {
  const { current, mode, candidates } = state;
  if (mode !== "draw" || !isReadable() || !candidates.length) return showDoubt({});
  const reply = await call("GET", `images/${current}/doubt`);
  const found = { ...reply, picture: await picture(reply.picture) };
  if (isLatest() && current === state.current) showDoubt(found);
});

$("#draw").oninput = render;
watch(["mode", "images", "current", "canUndo", "question", "faults"], render);
watch(["plane"], () => showDoubt({}));
watch(["mode", "images", "current", "candidates"], findDoubt);
