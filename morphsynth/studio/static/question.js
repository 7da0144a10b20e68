// The box for a question, with completion from the vocabulary.

import { call, latestOnly } from "./api.js";
import { $, element } from "./dom.js";
import { startSearch } from "./search.js";
import { state, watch } from "./state.js";

const box = $("#question");
const list = $("#suggestions");
let suggestions = [];
let active = -1; // with none, Enter asks what was typed
let wanted = false;

function show(found, index = -1) {
  [suggestions, active] = [found, index];
  list.replaceChildren(...found.map(({ phrase, kind, text }, place) => {
    const onpointerdown = (event) => {
      event.preventDefault();
      accept(text);
    };
    const properties = { id: `suggestion-${place}`, role: "option", ariaSelected: place === active, onpointerdown };
    return element("li", properties, phrase, element("small", {}, kind));
  }));
  list.hidden = !found.length;
  box.ariaExpanded = !list.hidden;
  box.setAttribute("aria-activedescendant", list.children[active]?.id ?? "");
}

function close() {
  wanted = false;
  show([]);
}

function accept(text) {
  box.value = text;
  close();
}

const suggest = latestOnly(async (text) => {
  const reply = await call("POST", "completions", { text });
  if (wanted && text === box.value) show(reply.suggestions);
});

box.oninput = () => {
  close();
  wanted = box.selectionStart === box.value.length;
  if (wanted) suggest(box.value);
};
box.onblur = close;
box.onkeydown = (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (event.isComposing) return;
  if (event.key === "Enter" && active < 0) $("#ask").requestSubmit();
  else if (list.hidden || event.shiftKey) return;
  else if (step) show(suggestions, Math.max(-1, Math.min(active + step, suggestions.length - 1)));
  else if (event.key === "Tab" || event.key === "Enter") accept(suggestions[Math.max(active, 0)].text);
  else if (event.key === "Escape") close();
  else return;
  event.preventDefault();
};

$("#ask").onsubmit = (event) => {
  event.preventDefault();
  close();
  startSearch(`images/${state.current}/ask`, { text: box.value });
};
for (const example of document.querySelectorAll("#examples button")) {
  example.onclick = () => {
    box.value = example.textContent;
    $("#ask").requestSubmit();
  };
}

watch(["question"], () => {
  if (!box.value || document.activeElement !== box) box.value = state.question;
});
watch(["mode", "text", "search"], () => {
  $("#ask").hidden = state.mode !== "ask";
  $("#examples").hidden = state.mode !== "ask" || Boolean(state.text || state.search.running || state.search.error);
});
