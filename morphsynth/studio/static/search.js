// A search on the server, followed until it ends.

import { inTurn } from "./api.js";
import { $, say, sentence } from "./dom.js";
import { state, update, watch } from "./state.js";

const POLL_MILLISECONDS = 150;
let timer = null;

const unlessSame = (key, value) => (JSON.stringify(value) === JSON.stringify(state[key]) ? state[key] : value);

export function followSearch({ search, candidates, faults, attempts, attempt, text, own, question, canUndo }) {
  const lists = Object.entries({ candidates, faults, attempts }).map(([key, value]) => [key, unlessSame(key, value)]);
  update({ search, attempt, text, own, question, canUndo, ...Object.fromEntries(lists) });
  clearTimeout(timer);
  if (search.running) timer = setTimeout(() => inTurn("GET", "search").then(followSearch), POLL_MILLISECONDS);
}

export async function startSearch(path, body) {
  followSearch(await inTurn("POST", path, body));
  update({ shown: "output" });
}

$("#stop").onclick = async () => followSearch(await inTurn("POST", "stop"));

watch(["search"], () => {
  const { running, kind, share, score, error } = state.search;
  const learning = kind === "learn";
  $("#progress").hidden = !running;
  $("#stop").textContent = learning ? "Stop and keep" : "Cancel";
  $("#progress-text").textContent = learning && score !== null
    ? `Best fit to your marks so far: ${(100 * score).toFixed(1)}%`
    : kind === "correct" ? "Mending the program…" : "Looking for a program…";
  if (learning) $("progress").value = share;
  else $("progress").removeAttribute("value");
  say($("#search-error"), error && sentence(error));
});
