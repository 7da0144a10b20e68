// Running the program on the image in view.

import { call, inTurn, latestOnly, picture } from "./api.js";
import { isReadable, state, update, watch } from "./state.js";

const PAUSE_MILLISECONDS = 250; // of a slider, after which its preview gives way to the true result
let change = null; // a number that was moved and has not been run yet: [index, value]
let ran = null; // what the result on show came from
let pause = null;

const wish = (text = state.text) => JSON.stringify([state.plane, text, state.shown, state.mode]);

async function resultOf(moved) {
  const { current, text, shown, mode } = state;
  const look = { text, shown, plain: mode === "draw", change: moved, quick: Boolean(moved) };
  const reply = await call("POST", `images/${current}/result`, look);
  const [ground, objects] = await Promise.all([picture(reply.picture), picture(reply.objects)]);
  return { ...reply, picture: ground, objects, refusedMove: Boolean(moved && reply.problem) };
}

const run = latestOnly(async (_, isLatest) => {
  const { plane, text } = state;
  const moved = change;
  if (!moved && ran === wish()) return;
  clearTimeout(pause);
  change = ran = null;
  if (!isReadable() || !text.trim()) return update({ result: null });
  document.body.classList.add("working");
  try {
    const result = await resultOf(moved);
    if (!isLatest() || plane !== state.plane || text !== state.text) return;
    if (result.text) ran = wish(result.text);
    const { answer, steps, shown, hasObjects } = state.result ?? {};
    update({ result: result.preview ? { ...result, answer, steps, shown, hasObjects } : result, text: result.text ?? text });
    if (result.text) keep();
    if (result.preview) pause = setTimeout(settle, PAUSE_MILLISECONDS);
  } finally {
    if (isLatest()) document.body.classList.remove("working");
  }
});

// Apart from `run`, so that a slider which moves again does not wait for it.
const settle = latestOnly(async () => {
  const asked = wish();
  const result = await resultOf(null);
  if (asked === wish()) update({ result: { ...result, refusedMove: Boolean(result.problem) } });
});

const keep = latestOnly(async () => {
  const { own, attempt, attempts } = await inTurn("PUT", "program", { text: state.text });
  update({ own, attempt, attempts });
});

export function editText(text) {
  update({ text });
  keep();
}

export function moveNumber(index, value) {
  change = [index, value];
  clearTimeout(pause);
  run();
}

watch(["plane"], () => update({ result: null }));
watch(["plane", "text", "shown", "mode"], run);
