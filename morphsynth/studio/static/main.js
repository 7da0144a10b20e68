import { call, request } from "./api.js";
import { $, choose, chosen, element, sentence, toast } from "./dom.js";
import { followSearch } from "./search.js";
import { state, update, updateImages, watch } from "./state.js";
import "./drawing.js";
import "./gallery.js";
import "./program.js";
import "./question.js";

async function download(kind) {
  document.body.classList.add("busy");
  try {
    const response = await request("POST", `images/${state.current}/downloads/${kind}`, { text: state.text });
    const [, name] = response.headers.get("Content-Disposition").split('"');
    const href = URL.createObjectURL(await response.blob());
    element("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  } finally {
    document.body.classList.remove("busy");
  }
}

addEventListener("unhandledrejection", (event) => toast(sentence(event.reason.message)));
addEventListener("click", ({ target }) => {
  const kind = target.closest("[data-download]")?.dataset.download;
  for (const menu of document.querySelectorAll(".menu")) menu.open &&= !kind && menu.contains(target);
  if (kind) download(kind);
});
$("#toast button").onclick = () => toast("");
$("#mode").onchange = () => update({ mode: chosen("mode") });

// The place in the page outlives a reload in the address; the work itself is on the server.
const place = new URLSearchParams(location.hash.slice(1));
const [gallery, search] = await Promise.all([call("GET", "images"), call("GET", "search")]);
watch(["current", "mode"], () => history.replaceState(null, "", `#image=${state.current ?? ""}&mode=${state.mode}`));
choose("mode", place.get("mode") === "draw" ? "draw" : "ask");
update({ mode: chosen("mode") });
updateImages({ ...gallery, changed: Number(place.get("image")) });
followSearch(search);
