import { call, inTurn, request } from "./api.js";
import { $, choose, chosen, element, sentence, toast } from "./dom.js";
import { followSearch } from "./search.js";
import { state, update, updateImages, watch } from "./state.js";
import "./answer.js";
import "./correcting.js";
import "./drawing.js";
import "./gallery.js";
import "./planes.js";
import "./program.js";
import "./question.js";
import "./scale.js";
import "./table.js";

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

// A file may have changed while the user was in another window.
addEventListener("focus", async () => updateImages({ ...(await inTurn("GET", "images")), changed: null }));

const [gallery, search] = await Promise.all([call("GET", "images"), call("GET", "search")]);
choose("mode", gallery.mode);
update({ mode: gallery.mode });
updateImages(gallery);
followSearch(search);
watch(["current", "mode"], () => inTurn("PUT", "place", { image: state.current, mode: state.mode }));
