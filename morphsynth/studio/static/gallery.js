// The images, as a strip or as a grid: adding them, removing them, and turning to one.

import { inTurn } from "./api.js";
import { $, element, say, sentence, toast } from "./dom.js";
import { isDoubtful, rankOf, trialOf } from "./folder.js";
import { planeOf, state, update, updateImages, watch } from "./state.js";

const items = new Map();

function item(image) {
  const layers = ["ground", "found"].map((name) => element(`img.${name}`, { alt: "", loading: "lazy" }));
  const open = element(
    "button.thumbnail",
    { onclick: () => update({ current: image.id, scope: "image" }) },
    element("span.frame", {}, ...layers, element("span.badge")),
    element("span.name"),
    element("span.gives"),
  );
  const remove = element("button.remove", { ariaLabel: `Remove ${image.name}`, onclick: () => drop(image.id) }, "×");
  return element("li", {}, open, remove);
}

async function drop(id) {
  const { name, marks } = state.images.find((image) => image.id === id);
  if ((marks.length || state.faults.some(({ image }) => image === id)) && !confirm(`Remove ${name}, and your marks on it?`)) return;
  updateImages(await inTurn("DELETE", `images/${id}`));
}

function showLayer(layer, address) {
  layer.hidden = !address;
  if (address && layer.getAttribute("src") !== address) layer.src = address;
}

function renderItem(image) {
  const part = (selector) => items.get(image.id).querySelector(selector);
  const { answer, objects, problem, fit } = trialOf(image) ?? {};
  const marks = image.marks.length ? `${image.marks.length} mark${image.marks.length > 1 ? "s" : ""}` : "";
  part(".thumbnail").ariaCurrent = image.id === state.current;
  part(".name").textContent = image.name;
  part(".gives").textContent = sentence(image.state || (problem ? "does not run" : answer ?? marks));
  part(".gives").title = problem?.message ?? "";
  part(".gives").classList.toggle("failed", Boolean(problem || image.state));
  part(".badge").classList.toggle("doubtful", isDoubtful({ fit }));
  say(part(".badge"), image.note ? "Changed" : state.scope === "folder" && typeof fit === "number" && `Fit ${fit.toFixed(2)}`);
  showLayer(part(".ground"), !image.state && `images/${image.id}/thumbnail?${new URLSearchParams({ plane: planeOf(image) })}`);
  showLayer(part(".found"), objects);
}

function render() {
  $("#welcome").hidden = state.images.length > 0;
  $("main").hidden = state.images.length === 0;
  for (const [id, node] of items) {
    if (!state.images.some((image) => image.id === id) && items.delete(id)) node.remove();
  }
  const images = state.scope === "folder" ? state.images.toSorted((a, b) => rankOf(a) - rankOf(b)) : state.images;
  images.forEach((image, place) => {
    if (!items.has(image.id)) items.set(image.id, item(image));
    const there = $("#gallery").children[place] ?? null;
    if (there !== items.get(image.id)) $("#gallery").insertBefore(items.get(image.id), there);
    renderItem(image);
  });
}

async function upload(files) {
  const refusals = [];
  document.body.classList.add("busy");
  for (const file of files) {
    await inTurn("POST", `images?${new URLSearchParams({ name: file.name })}`, file).then(
      updateImages,
      ({ message }) => refusals.push(message.includes(file.name) ? sentence(message) : `${file.name}: ${message}`),
    );
  }
  document.body.classList.remove("busy");
  toast(refusals.join("\n"));
}

for (const button of document.querySelectorAll("[data-pick]")) button.onclick = () => $("#files").click();
$("#files").onchange = ({ target }) => {
  upload([...target.files]);
  target.value = "";
};
$("#samples").onclick = async () => updateImages(await inTurn("POST", "samples"));

for (const type of ["dragover", "dragleave", "drop"]) {
  addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", type === "dragover");
    if (type === "drop") upload([...event.dataTransfer.files]);
  });
}

watch(["images", "current", "text", "tried", "scope"], render);
watch(["current", "scope"], () => state.scope === "image" && items.get(state.current)?.scrollIntoView({ block: "nearest" }));
