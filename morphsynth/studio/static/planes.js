// Which plane of the file is in view, and what is shown where the file cannot be.

import { inTurn, latestOnly } from "./api.js";
import { $, element } from "./dom.js";
import { currentImage, isReadable, state, updateImages, watch } from "./state.js";

const AXES = { slice: "slices", time: "times" };
const TROUBLES = {
  missing: ["is missing", "Put the file back where it was. Your marks on it are kept.", "Look again"],
  changed: ["has changed", "The file is not the one that you marked, so your marks may no longer fit.", "Use it as it is now"],
};

const move = latestOnly(async (position) => updateImages(await inTurn("PUT", `images/${state.current}/position`, position)));

$("#planes").oninput = () => {
  const channel = Number($("#channels :checked")?.value ?? 1);
  move({ slice: $("#slice").valueAsNumber, time: $("#time").valueAsNumber, channel });
  renderNumbers();
};
$("#accept").onclick = async () => {
  const isChanged = currentImage().state === "changed";
  const reply = await (isChanged ? inTurn("POST", `images/${state.current}/accept`) : inTurn("GET", "images"));
  updateImages({ ...reply, changed: null });
};

function renderNumbers() {
  for (const axis of Object.keys(AXES)) $(`#${axis} + output`).value = `${$(`#${axis}`).value} of ${$(`#${axis}`).max}`;
}

let shown = "";

function render() {
  const image = currentImage();
  if (!image) return;
  $("#trouble").hidden = isReadable();
  if (!isReadable()) {
    const [what, advice, action] = TROUBLES[image.state];
    $("#trouble h2").textContent = `${image.name} ${what}`;
    $("#trouble p").textContent = advice;
    $("#accept").textContent = action;
  }
  $("#planes").hidden = !isReadable() || Math.max(image.times, image.slices, image.channels.length) < 2;
  // Within one file the controls lead, and the server follows.
  if (shown === (shown = `${image.id} ${image.digest}`)) return;
  for (const [axis, size] of Object.entries(AXES)) {
    Object.assign($(`#${axis}`), { max: image[size], value: image[axis] }).parentNode.hidden = image[size] < 2;
  }
  $("#channels").hidden = image.channels.length < 2;
  $("#channels").replaceChildren(...image.channels.map((name, place) => {
    const radio = element("input", { type: "radio", name: "channel", value: place + 1, checked: place + 1 === image.channel });
    return element("label", {}, radio, name);
  }));
  renderNumbers();
}

watch(["plane"], render);
