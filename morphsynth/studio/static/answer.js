// The answer: how the question was read, how sure it is, the runners-up, and the earlier answers.

import { call, inTurn, latestOnly } from "./api.js";
import { $, element, say, sentence } from "./dom.js";
import { editText } from "./result.js";
import { followSearch } from "./search.js";
import { currentImage, isReadable, planeOf, state, update, watch } from "./state.js";

const FOLDED = ["assumed", "read as"];
const MISFIT = "the program fits this image far worse than the one it was found on; correct it here, or ask again";
const trials = new Map(); // by the text of a choice: what it gives on the plane in view
let said = null; // the candidate whose notes are on show

function renderAnswer() {
  const { answer = "", shown = "output", steps, preview } = state.result ?? {};
  const isWaiting = state.text && !state.result && isReadable();
  $("#outcome").hidden = !state.attempts.length;
  $("#reply").hidden = state.attempt === null;
  $("#downloads").hidden = !state.text || state.current === null;
  $("#answer").textContent = sentence(answer) || (isWaiting ? "Working on it…" : "No result");
  $("#answer").className = answer ? (answer.includes(" ") ? "" : "figure") : "none";
  $("#answer").classList.toggle("stale", Boolean(preview));
  const step = shown === "output" ? null : steps.find(({ name }) => name === shown);
  $("#caption-text").textContent = preview ? "Preview" : step ? `${step.name}: ${step.gives}` : sentence(answer);
  $("#caption-name").textContent = currentImage()?.name ?? "";
  $("#back").hidden = !step;
}

function renderAttempts() {
  const options = state.attempts.map((title, place) => new Option(title, place, false, place === state.attempt));
  const none = Object.assign(new Option("Earlier answers…", "", true, true), { disabled: true });
  $("#attempts").replaceChildren(...(state.attempt === null ? [none] : []), ...options.reverse());
  $("#attempts").value = state.attempt ?? "";
  $("#attempts").hidden = $("#attempts").length < 2;
  $("#outcome h2").textContent = state.attempt === null ? "No answer" : "Answer";
}

// After an edit the notes fade but stay, or the slider would jump from under the pointer.
function renderNotes() {
  const current = state.candidates.find(({ text }) => text === state.text);
  said = current ?? (state.candidates.includes(said) ? said : state.candidates[0]);
  const { paraphrase, confidence, meaning, notes = [] } = said ?? {};
  $("#reply").classList.toggle("former", !current);
  $("#notes").title = current ? "" : "This was said of the program before you changed it.";
  say($("#reading"), paraphrase && `I read: ${paraphrase}`);
  const { misfit } = trials.get(state.text) ?? {};
  $("#confidence").hidden = !confidence || confidence === 1 || Boolean(misfit);
  $("#confidence").title = sentence(meaning ?? "");
  $("#confidence span").textContent = `Confidence ${confidence?.toFixed(2)}`;
  $("#confidence meter").value = confidence ?? 0;
  const onReading = [...(state.details?.notes ?? []).map((text) => ["assumed", text]), ["warning", currentImage()?.note]];
  const distinct = [...new Map([["warning", misfit && MISFIT], ...notes, ...onReading].map(([label, text]) => [text, label]))].filter(([text]) => text);
  document.querySelectorAll("#notes dl").forEach((list, isFolded) => {
    const own = distinct.filter(([, label]) => FOLDED.includes(label) === Boolean(isFolded));
    list.replaceChildren(...own.map(([text, label]) =>
      element(`div.${label.split(" ")[0]}`, {}, element("dt", {}, sentence(label)), element("dd", {}, text))));
  });
  $("#notes details").hidden = !$("#notes details dl").children.length;
}

function choices() {
  const found = state.candidates.map(({ text, takes }, place) => ({ text, takes, title: place ? `Runner-up ${place}` : "Best" }));
  return state.own ? [...found, { text: state.own, title: "Your version" }] : found;
}

function choice({ text, title, takes }) {
  const { answer, objects, problem } = trials.get(text) ?? {};
  const at = new URLSearchParams({ plane: planeOf(currentImage()) });
  const layers = [`images/${state.current}/thumbnail?${at}`, objects].filter(Boolean);
  const button = element(
    "button.thumbnail",
    { ariaCurrent: text === state.text, disabled: Boolean(state.search.running), onclick: () => editText(text) },
    element("span.frame", {}, ...layers.map((src) => element("img", { src, alt: "" }))),
    element("span.name", {}, title),
    element("span.gives", { title: answer ?? "" }, problem ? "Does not run" : sentence(answer ?? "…")),
    element("span.takes", {}, takes ? sentence(takes) : ""),
  );
  return element("li", {}, button);
}

function renderChoices() {
  // One's own first change adds no row, which would move the sliders from under the pointer.
  const isShown = isReadable() && state.candidates.length > 0;
  $("#choices").replaceChildren(...(isShown ? choices().map(choice) : []));
}

const tryChoices = latestOnly(async () => {
  const { plane, current } = state;
  for (const { text } of choices().sort((a, b) => (b.text === state.text) - (a.text === state.text))) {
    if (trials.has(text) || !isReadable() || state.search.running || !state.result || state.result.preview) continue;
    const trial = await call("POST", `images/${current}/trial`, { text });
    if (plane !== state.plane) return;
    trials.set(text, trial);
    renderNotes();
    renderChoices();
  }
}, 60_000);

let rest = null;

$("#attempts").onchange = async ({ target }) => followSearch(await inTurn("PUT", "attempt", { attempt: Number(target.value) }));
$("#back").onclick = () => update({ shown: "output" });

watch(["plane"], () => trials.clear());
watch(["attempts", "attempt"], renderAttempts);
watch(["candidates", "text", "details", "images", "plane"], renderNotes);
watch(["candidates", "text", "own", "plane", "search"], renderChoices);
watch(["result", "text", "plane", "attempts", "attempt"], renderAnswer);
// The thumbnails wait for a quiet moment, and so never hold up a slider.
watch(["candidates", "own", "result", "search"], () => {
  clearTimeout(rest);
  rest = setTimeout(tryChoices, 300);
});
