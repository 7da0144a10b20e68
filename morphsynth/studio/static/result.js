// Running the program on the image in view, and showing its answer.

import { call, inTurn, latestOnly, picture } from "./api.js";
import { $, element, sentence } from "./dom.js";
import { currentImage, state, update, watch } from "./state.js";

let change = null; // a number that was moved and has not been run yet: [index, value]
let own = ""; // the last text that was the user's own, which stays on offer after a new search
let foundNotes = [];
let ran = null; // what the result on show came from

const wish = () => JSON.stringify([state.current, state.text, state.shown, state.mode]);

const run = latestOnly(async (_, isLatest) => {
  const { current, text, shown, mode } = state;
  const moved = change;
  if (!moved && ran === wish()) return;
  change = ran = null;
  if (current === null || !text.trim()) return update({ result: null });
  document.body.classList.add("working");
  try {
    const look = { text, shown, plain: mode === "draw", change: moved };
    const reply = await call("POST", `images/${current}/result`, look);
    const [ground, objects] = await Promise.all([picture(reply.picture), picture(reply.objects)]);
    if (!isLatest() || current !== state.current || text !== state.text) return;
    const result = { ...reply, picture: ground, objects, refusedMove: Boolean(moved && reply.problem) };
    if (reply.text) ran = JSON.stringify([current, reply.text, shown, mode]);
    update({ result, text: reply.text ?? text });
    if (reply.text) keep();
  } finally {
    if (isLatest()) document.body.classList.remove("working");
  }
});

const keep = () => inTurn("PUT", "program", { text: state.text });

export function editText(text) {
  update({ text });
  keep();
}

export function moveNumber(index, value) {
  change = [index, value];
  run();
}

function renderVersions() {
  const index = state.candidates.findIndex((candidate) => candidate.text === state.text);
  if (index < 0 && state.text) own = state.text;
  const versions = state.candidates.map(({ text, score }, place) =>
    new Option(`${place ? `Runner-up ${place}` : "Best program"}, score ${score.toFixed(3)}`, text));
  if (own) versions.push(new Option("Your own version", own));
  $("#version").replaceChildren(...versions);
  $("#version").value = state.text;
  $("#version").hidden = versions.length < 2;
  $("#version").disabled = Boolean(state.search.running);

  // After an edit the notes fade but stay, or the slider would jump from under the pointer.
  if (index >= 0) foundNotes = state.candidates[index].notes;
  $("#notes").classList.toggle("former", index < 0);
  $("#notes").title = index < 0 ? "This was said of the program before you changed it." : "";
  const notes = [...foundNotes];
  for (const text of currentImage()?.notes ?? []) notes.push(["assumed", text]);
  const distinct = new Map(notes.map(([label, text]) => [text, label]));
  $("#notes").replaceChildren(...[...distinct].map(([text, label]) =>
    element(`div.${label.split(" ")[0]}`, {}, element("dt", {}, sentence(label)), element("dd", {}, text))));
}

function renderAnswer() {
  const { answer = "", shown = "output", steps } = state.result ?? {};
  $("#outcome").hidden = !state.text && !state.candidates.length;
  $("#downloads").hidden = !state.text || state.current === null;
  $("#answer").textContent = sentence(answer) || (state.text && !state.result ? "Working on it…" : "No result");
  $("#answer").className = answer ? (answer.includes(" ") ? "" : "figure") : "none";
  const step = shown === "output" ? null : steps.find(({ name }) => name === shown);
  $("#caption-text").textContent = step ? `${step.name}: ${step.gives}` : sentence(answer);
  $("#caption-name").textContent = currentImage()?.name ?? "";
  $("#back").hidden = !step;
}

$("#version").onchange = ({ target }) => editText(target.value);
$("#back").onclick = () => update({ shown: "output" });

watch(["current"], () => update({ result: null }));
watch(["current", "text", "shown", "mode"], run);
watch(["candidates", "text", "current", "search"], renderVersions);
watch(["result", "text", "current", "candidates"], renderAnswer);
