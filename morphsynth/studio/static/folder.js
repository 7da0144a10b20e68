// The program on every image: what it gives on each, and the order of doubt.

import { call, latestOnly } from "./api.js";
import { $, choose, chosen } from "./dom.js";
import { histogramIn } from "./histogram.js";
import { planeOf, state, update, watch } from "./state.js";

const DOUBTFUL = 0.5; // the judge's score, under which a result is more likely bad than good
const trials = new Map(); // by plane: what the program, as it now stands, gave
const showHistogram = histogramIn($("#overview figure"));

export const trialOf = (image) => trials.get(planeOf(image));
export const isDoubtful = (trial) => (trial?.fit ?? 1) < DOUBTFUL;

// The lowest comes first: what does not run, then by the judge's score, then what is yet to be tried.
export function rankOf(image) {
  const trial = trialOf(image);
  if (image.state || trial?.problem) return -1;
  return trial ? trial.fit ?? 1 : 2;
}

// Only the columns that every image has, so that pixels and micrometres are never mixed.
function pooled(tables) {
  const names = Object.keys(tables[0] ?? {}).filter((name) => tables.every((table) => name in table));
  return Object.fromEntries(names.map((name) => [name, tables.flatMap((table) => table[name])]));
}

function render() {
  const isFolder = state.scope === "folder";
  document.body.classList.toggle("folder", isFolder);
  choose("scope", state.scope);
  $("#scope").hidden = state.images.length < 2 && !isFolder;
  $("#try-all").hidden = state.images.length < 2 || !state.text || isFolder;
  $("#overview").hidden = !isFolder;
  if (!isFolder) return;
  const done = state.images.map(trialOf).filter(Boolean);
  const left = state.images.filter((image) => !image.state).length - done.length;
  const isJudged = done.some(({ fit }) => typeof fit === "number");
  $("#overview h2").textContent = `${state.images.length} image${state.images.length > 1 ? "s" : ""}`;
  $("#overview p").textContent = !state.text ? "Ask a question to see its answer on each."
    : left ? `Running the program: ${left} to go…`
    : `${isJudged ? "The most doubtful come first. " : ""}Click one to look closer.`;
  showHistogram(pooled(done.map(({ columns }) => columns).filter((table) => table?.label?.length)));
}

const tryAll = latestOnly(async (_, isLatest) => {
  const { text } = state;
  for (const image of state.images) {
    if (state.scope !== "folder" || !text.trim() || state.search.running) return;
    if (image.state || trialOf(image) || !state.images.some(({ id }) => id === image.id)) continue;
    const trial = await call("POST", `images/${image.id}/trial?judged=true`, { text });
    if (!isLatest() || text !== state.text) return;
    trials.set(planeOf(image), trial);
    update({ tried: {} });
  }
}, 600_000);

$("#scope").onchange = () => update({ scope: chosen("scope") });
$("#try-all").onclick = () => update({ scope: "folder" });

watch(["text"], () => trials.clear());
watch(["scope", "text", "images", "tried"], render);
watch(["scope", "text", "images", "search"], tryAll);
