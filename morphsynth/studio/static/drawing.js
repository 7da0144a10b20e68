// Painting and clicking examples, and the places where the candidates disagree.

import { call, inTurn, latestOnly, picture } from "./api.js";
import { $, chosen, isTyping } from "./dom.js";
import { startSearch } from "./search.js";
import { currentImage, state, updateImages, watch } from "./state.js";
import { addPainter, follow, imagePoint, lookAt, pans, redraw } from "./viewer.js";

const canvas = $("#canvas");
const style = getComputedStyle(document.body);
const colourOf = (wanted) => style.getPropertyValue(wanted ? "--wanted" : "--unwanted");
const unsaved = new Set(); // marks that are being drawn, or are on their way to the server
let pointer = null;
let doubt = {};

function ring(context, [x, y], radius, colour, thickness) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(context, { strokeStyle: colour, lineWidth: thickness }).stroke();
}

function paintMark(context, { wanted, points, width }, scale) {
  const [x, y] = points[0];
  Object.assign(context, { strokeStyle: colourOf(wanted), lineWidth: width ?? 16 / scale });
  context.beginPath();
  context.moveTo(x - 0.001, y); // a path of no length leaves no dot
  for (const point of points) context.lineTo(...point);
  context.stroke();
  if (width) return;
  ring(context, [x, y], 8 / scale, "white", 1.5 / scale);
  context.fillStyle = "white";
  context.fillRect(x - 4 / scale, y - 1 / scale, 8 / scale, 2 / scale);
  if (wanted) context.fillRect(x - 1 / scale, y - 4 / scale, 2 / scale, 8 / scale);
}

addPainter((context, scale, cover) => {
  if (state.mode !== "draw") return;
  if ($("#overlay").checked && doubt.spot) {
    cover(doubt.picture);
    const { x, y, radius } = doubt.spot;
    ring(context, [x, y], radius + 16 / scale, "white", 5 / scale);
    ring(context, [x, y], radius + 16 / scale, style.getPropertyValue("--doubt"), 2.5 / scale);
  }
  Object.assign(context, { lineCap: "round", lineJoin: "round", globalAlpha: 0.85 });
  for (const mark of [...currentImage().marks, ...unsaved]) paintMark(context, mark, scale);
  if (pointer && chosen("tool") === "paint") {
    ring(context, pointer, $("#brush").value / 2, "black", 3 / scale);
    ring(context, pointer, $("#brush").value / 2, "white", 1.5 / scale);
  }
});

canvas.addEventListener("pointerdown", (press) => {
  const image = currentImage();
  if (pans(press) || !press.isPrimary) return;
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

const undo = async () => updateImages(await inTurn("POST", "undo"));
$("#undo").onclick = undo;
addEventListener("keydown", (event) => {
  const isUndo = event.key === "z" && (event.ctrlKey || event.metaKey) && !event.shiftKey;
  if (isUndo && state.mode === "draw" && !isTyping(event)) undo();
});
$("#clear").onclick = async () => updateImages(await inTurn("DELETE", `images/${state.current}/marks`));
$("#learn").onclick = () => {
  const question = $("#keep-question").checked ? state.question : null;
  startSearch("learn", { budget: Number($("#budget").value), question });
};
$("#show-doubt").onclick = () => lookAt(doubt.spot);

function hint() {
  const here = currentImage()?.marks ?? [];
  if (chosen("tool") === "move") return "Drag to move the image. With any tool, you can drag with the right button.";
  if (chosen("tool") === "paint") return "Paint a little of what you want, and of what you do not, close to its edges too.";
  if (here.some((mark) => mark.width)) return "As this image has paint on it, a click counts as a dab of paint.";
  return "Click inside a few objects that you want, and a few that you do not.";
}

function render() {
  const drawing = state.mode === "draw";
  $("#draw").hidden = !drawing;
  canvas.classList.toggle("marking", drawing && chosen("tool") !== "move");
  $("#brush-row").hidden = chosen("tool") !== "paint";
  $("#brush + output").value = `${$("#brush").value} px`;
  $("#draw-hint").textContent = hint();
  $("#undo").disabled = !state.canUndo;
  $("#clear").disabled = !currentImage()?.marks.length;
  $("#learn").disabled = !state.images.some((image) => image.marks.length);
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
  if (mode !== "draw" || current === null || !candidates.length) return showDoubt({});
  const reply = await call("GET", `images/${current}/doubt`);
  const found = { ...reply, picture: await picture(reply.picture) };
  if (isLatest() && current === state.current) showDoubt(found);
});

$("#draw").oninput = render;
watch(["mode", "images", "current", "canUndo", "question"], render);
watch(["current"], () => showDoubt({}));
watch(["mode", "images", "current", "candidates"], findDoubt);
