// What the parts of the page share. A part changes it through `update`, and follows it through `watch`.

export const state = {
  images: [],
  current: null, // the id of the image in view
  canUndo: false,
  mode: "ask",
  question: "", // the last one asked
  search: {},
  candidates: [],
  text: "", // the program
  shown: "output", // the statement whose picture is in view
  result: null,
};

const watchers = [];

export function watch(keys, react) {
  watchers.push({ keys, react });
}

export function update(changes) {
  const changed = Object.keys(changes).filter((key) => changes[key] !== state[key]);
  Object.assign(state, changes);
  for (const { keys, react } of watchers) {
    if (keys.some((key) => changed.includes(key))) react();
  }
}

export const currentImage = () => state.images.find((image) => image.id === state.current);

// Takes in the server's list of images, and turns to the one that changed.
export function updateImages({ images, canUndo, changed }) {
  const current = [changed, state.current, images[0]?.id].find((id) => images.some((image) => image.id === id));
  update({ images, canUndo, current: current ?? null });
}
