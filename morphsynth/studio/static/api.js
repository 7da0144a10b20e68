// Requests to the server. Addresses are relative, so each one carries the token of the page's own.

export async function request(method, path, body) {
  const options = body instanceof Blob
    ? { body }
    : { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } };
  const response = await fetch(path, { method, ...options }).catch(() => {
    throw new Error("The studio does not answer. Is it still running in its terminal?");
  });
  if (response.ok) return response;
  const reply = await response.json().catch(() => ({ error: "that failed; the terminal has the details" }));
  throw new Error(reply.error);
}

export const call = async (...parts) => (await request(...parts)).json();

let queue = Promise.resolve();

// For changes, which must reach the server in the order in which they were made.
export function inTurn(...parts) {
  const reply = queue.then(() => call(...parts));
  queue = reply.catch(() => {});
  return reply;
}

export async function picture(address) {
  if (!address) return null;
  const image = new Image();
  image.src = address;
  await image.decode();
  return image;
}

// Wraps a task so that calls do not pile up: while it runs, only the latest call waits.
// A run that outlasts the patience is left behind, and `isLatest` then tells it to show nothing.
export function latestOnly(task, patience = 2000) {
  let newest = 0;
  let busy = false;
  let waiting = null;

  async function start(argument) {
    const turn = ++newest;
    busy = true;
    waiting = null;
    const release = () => {
      if (turn !== newest) return;
      busy = false;
      if (waiting) start(waiting.argument);
    };
    const timer = setTimeout(release, patience);
    try {
      await task(argument, () => turn === newest);
    } finally {
      clearTimeout(timer);
      release();
    }
  }
  return (argument) => {
    if (busy) waiting = { argument };
    else start(argument);
  };
}
