// The canvas: the image and the layers over it, with zoom, panning and contrast.

import { call, latestOnly, picture } from "./api.js";
import { $, isTyping, rounded } from "./dom.js";
import { currentImage, isReadable, state, tool, update, watch } from "./state.js";

const MARGIN = 16;
const TOOLBAR = 52;
const ZOOM_STEP = 1.5;
const canvas = $("#canvas");
const context = canvas.getContext("2d");
const view = { x: 0, y: 0, scale: 1, fitted: true }; // where the image's corner is, in the canvas
const levels = new Map(); // by image and channel, so that the contrast holds from one slice to the next
const painters = [];
let ground = null;
let frame = null;
let spaceHeld = false;

// A painter draws over the result, in the image's own coordinates.
export const addPainter = (painter) => painters.push(painter);

export function redraw() {
  frame ??= requestAnimationFrame(draw);
}

function draw() {
  frame = null;
  const image = currentImage();
  const density = devicePixelRatio;
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * density));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  context.reset();
  canvas.classList.toggle("marking", tool() !== "move");
  if (!isReadable() || !width) return;
  if (view.fitted) place(image.width / 2, image.height / 2, fittingScale(image));
  $("#zoom-fit").textContent = `${Math.round(100 * view.scale)}%`;
  context.scale(density, density);
  context.translate(view.x, view.y);
  context.scale(view.scale, view.scale);
  context.imageSmoothingEnabled = view.scale < 3;
  context.beginPath();
  context.rect(0, 0, image.width, image.height);
  context.clip();
  const cover = (layer) => layer && context.drawImage(layer, 0, 0, image.width, image.height);
  cover(ground);
  if ($("#overlay").checked && state.result) {
    if (state.result.objects) {
      context.fillStyle = "rgb(0 0 0 / 0.2)"; // or a tint would not show on white
      context.fillRect(0, 0, image.width, image.height);
    }
    cover(state.result.picture ?? state.result.objects);
  }
  for (const painter of painters) painter(context, view.scale, cover);
}

function fittingScale(image) {
  const room = [canvas.clientWidth - 2 * MARGIN, canvas.clientHeight - 2 * TOOLBAR];
  return Math.max(0.01, Math.min(room[0] / image.width, room[1] / image.height));
}

// Puts a point of the image at a point of the canvas, by default its centre.
function place(x, y, scale, left = canvas.clientWidth / 2, top = canvas.clientHeight / 2) {
  Object.assign(view, { x: left - x * scale, y: top - y * scale, scale });
}

function zoom(factor, left = canvas.clientWidth / 2, top = canvas.clientHeight / 2) {
  const scale = Math.max(fittingScale(currentImage()) / 4, Math.min(view.scale * factor, 64));
  place((left - view.x) / view.scale, (top - view.y) / view.scale, scale, left, top);
  view.fitted = false;
  redraw();
}

function fit() {
  view.fitted = true;
  redraw();
}

export function lookAt({ x, y, radius }) {
  const least = fittingScale(currentImage());
  place(x, y, Math.min(Math.max(2 * least, 20 / radius), 6 * least));
  view.fitted = false;
  redraw();
}

// Brings a point into sight, and leaves the zoom as it is.
export function reveal(x, y) {
  const [left, top] = [view.x + x * view.scale, view.y + y * view.scale];
  if (left < 0 || top < 0 || left > canvas.clientWidth || top > canvas.clientHeight) place(x, y, view.scale);
  redraw();
}

export function imagePoint(event) {
  const box = canvas.getBoundingClientRect();
  return [(event.clientX - box.left - view.x) / view.scale, (event.clientY - box.top - view.y) / view.scale];
}

// Whether a press moves the image, rather than marking it.
export const pans = (event) => event.button !== 0 || spaceHeld || tool() === "move";

// Calls `move` for each movement until the pointer is lifted, and then `end`.
export function follow(press, move, end = () => {}) {
  const drag = new AbortController();
  const listen = (type, react) =>
    canvas.addEventListener(type, (event) => event.pointerId === press.pointerId && react(event), drag);
  canvas.setPointerCapture(press.pointerId);
  listen("pointermove", move);
  listen("lostpointercapture", () => {
    drag.abort();
    end();
  });
}

canvas.addEventListener("pointerdown", (press) => {
  if (!pans(press) || !press.isPrimary) return;
  const [left, top] = [view.x - press.clientX, view.y - press.clientY];
  follow(press, (event) => {
    Object.assign(view, { x: left + event.clientX, y: top + event.clientY, fitted: false });
    redraw();
  });
});
canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
  if (pixels) zoom(Math.exp(-pixels / (event.ctrlKey ? 100 : 500)), event.offsetX, event.offsetY);
}, { passive: false });
canvas.addEventListener("contextmenu", (event) => event.preventDefault());
for (const type of ["keydown", "keyup"]) {
  addEventListener(type, (event) => {
    if (event.key !== " " || isTyping(event)) return;
    spaceHeld = type === "keydown";
    if (canvas.matches(":hover")) event.preventDefault();
  });
}
$("#zoom-in").onclick = () => zoom(ZOOM_STEP);
$("#zoom-out").onclick = () => zoom(1 / ZOOM_STEP);
$("#zoom-fit").onclick = fit;
$("#overlay").onchange = redraw;
new ResizeObserver(redraw).observe(canvas);

const sliders = [$("#black"), $("#white")];
const levelsKey = () => `${state.current} ${currentImage().channel}`;

const loadGround = latestOnly(async (_, isLatest) => {
  const { plane, current } = state;
  if (!isReadable()) return;
  const details = state.details?.plane === plane ? state.details : { ...(await call("GET", `images/${current}`)), plane };
  if (plane !== state.plane) return;
  if (!levels.has(levelsKey())) levels.set(levelsKey(), details.levels);
  update({ details });
  const [black, white] = levels.get(levelsKey());
  const loaded = await picture(`images/${current}/picture?${new URLSearchParams({ black, white, plane })}`);
  if (!isLatest() || current !== state.current) return;
  ground = loaded;
  redraw();
});

function showLevels() {
  if (!levels.has(levelsKey())) return;
  const [min, max] = state.details.extremes;
  sliders.forEach((slider, index) => {
    const value = levels.get(levelsKey())[index];
    Object.assign(slider, { min, max, value });
    slider.nextElementSibling.value = max - min > 100 ? Math.round(value) : rounded(value);
  });
}

for (const slider of sliders) {
  slider.oninput = () => {
    const [black, white] = sliders.map((each) => each.valueAsNumber);
    const gap = (slider.max - slider.min) / 1000;
    const apart = slider === sliders[0] ? [Math.min(black, white - gap), white] : [black, Math.max(white, black + gap)];
    setLevels(apart);
  };
}
$("#usual-levels").onclick = () => setLevels(state.details.levels);

function setLevels(pair) {
  levels.set(levelsKey(), pair);
  showLevels();
  loadGround();
}

watch(["current"], () => {
  ground = null;
  fit();
});
watch(["plane"], loadGround);
watch(["details"], showLevels);
watch(["result", "images", "mode", "wish", "scaling", "faults"], redraw);
