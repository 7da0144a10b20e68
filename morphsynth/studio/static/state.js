// What the parts of the page share. A part changes it through `update`, and follows it through `watch`.

export const state = {
  images: [],
  current: null, // the id of the image in view
  plane: "", // differs whenever the pixels in view do, or their scale
  details: null, // what only those pixels tell
  canUndo: false,
  scope: "image", // or "folder"
  tried: {}, // is new whenever the program has been tried on another image
  mode: "ask",
  wish: null, // the kind of correction that the pointer makes
  scaling: false, // the pointer draws along a scale bar
  question: "", // the last one asked
  search: {},
  candidates: [],
  attempts: [], // the title of each question, or round of learning, so far
  attempt: null,
  faults: [], // the corrections of this one
  text: "", // the program
  own: "", // the last text that was the user's own
  shown: "output", // the statement whose picture is in view
  result: null,
};

const watchers = [];

export function watch(keys, react) {
  watchers.push({ keys, react });
}

export const planeOf = (image) =>
  (image ? JSON.stringify(["id", "time", "slice", "channel", "digest", "scale", "state"].map((key) => image[key])) : "");

export function update(given) {
  const { images, current } = { ...state, ...given };
  const changes = { ...given, plane: planeOf(images.find((image) => image.id === current)) };
  const changed = Object.keys(changes).filter((key) => changes[key] !== state[key]);
  Object.assign(state, changes);
  for (const { keys, react } of watchers) {
    if (keys.some((key) => changed.includes(key))) react();
  }
}

export const currentImage = () => state.images.find((image) => image.id === state.current);

// Whether there are pixels to show: the file may be missing, or have changed under its marks.
export const isReadable = () => currentImage()?.state === "";

export const isHere = ({ time, slice }) => time === currentImage().time && slice === currentImage().slice;

// What a press on the image does.
export function tool() {
  if (!isReadable()) return "move";
  if (state.scaling) return "scale";
  return state.mode === "draw" ? document.querySelector("#tool :checked").value : state.wish ?? "move";
}

// Takes in the server's list of images, and turns to the one that changed.
export function updateImages({ images, canUndo, changed }) {
  const current = [changed, state.current, images[0]?.id].find((id) => images.some((image) => image.id === id));
  update({ images, canUndo, current: current ?? null });
}
