// The strip of images: adding and removing them, and trying the program on each.

import { call, inTurn, latestOnly } from "./api.js";
import { $, element, sentence, toast } from "./dom.js";
import { state, update, updateImages, watch } from "./state.js";

const trials = new Map(); // by image: what the program, as it now stands, gave
const items = new Map();

function item(image) {
  const thumbnail = element("img", { src: `images/${image.id}/thumbnail`, alt: "", loading: "lazy" });
  const open = element(
    "button.thumbnail",
    { onclick: () => update({ current: image.id }) },
    element("span.frame", {}, thumbnail, element("img.found", { alt: "", hidden: true })),
    element("span.name", { title: image.name }, image.name),
    element("span.gives"),
  );
  const remove = element("button.remove", { ariaLabel: `Remove ${image.name}`, onclick: () => drop(image.id) }, "×");
  return element("li", {}, open, remove);
}

async function drop(id) {
  const { name, marks } = state.images.find((image) => image.id === id);
  if (marks.length && !confirm(`Remove ${name}, and your marks on it?`)) return;
  updateImages(await inTurn("DELETE", `images/${id}`));
}

function render() {
  $("#welcome").hidden = state.images.length > 0;
  $("main").hidden = state.images.length === 0;
  $("#try-all").hidden = state.images.length < 2 || !state.text;
  for (const [id, node] of items) {
    if (!state.images.some((image) => image.id === id) && items.delete(id)) node.remove();
  }
  for (const image of state.images) {
    if (!items.has(image.id)) items.set(image.id, $("#gallery").appendChild(item(image)));
    const part = (selector) => items.get(image.id).querySelector(selector);
    const { answer, objects, problem } = trials.get(image.id) ?? {};
    const marks = image.marks.length ? `${image.marks.length} mark${image.marks.length > 1 ? "s" : ""}` : "";
    part(".thumbnail").ariaCurrent = image.id === state.current;
    part(".gives").textContent = problem ? "Does not run" : sentence(answer ?? marks);
    part(".gives").title = problem?.message ?? "";
    part(".gives").classList.toggle("failed", Boolean(problem));
    part(".found").hidden = !objects;
    if (objects) part(".found").src = objects;
  }
}

const tryAll = latestOnly(async (text, isLatest) => {
  for (const { id } of state.images) {
    if (trials.has(id) || !items.has(id)) continue;
    const trial = await call("POST", `images/${id}/trial`, { text });
    if (!isLatest() || text !== state.text) return;
    trials.set(id, trial);
    render();
  }
});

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
$("#try-all").onclick = () => tryAll(state.text);

for (const type of ["dragover", "dragleave", "drop"]) {
  addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", type === "dragover");
    if (type === "drop") upload([...event.dataTransfer.files]);
  });
}

watch(["text"], () => trials.clear());
watch(["images", "current", "text"], render);
