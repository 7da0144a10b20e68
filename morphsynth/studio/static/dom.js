// Elements are built from nodes and never from markup, so a user's text stays text.

export const $ = (selector) => document.querySelector(selector);

export function element(selector, properties = {}, ...children) {
  const [name, ...classes] = selector.split(".");
  const node = Object.assign(document.createElement(name), properties);
  node.classList.add(...classes);
  node.append(...children);
  return node;
}

export const chosen = (group) => $(`#${group} :checked`).value;

export function choose(group, value) {
  $(`#${group} [value=${value}]`).checked = true;
}

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export const rounded = (value, digits = 3) => Number(value.toPrecision(digits));

export const isTyping = (event) => event.target.matches("textarea, [type=number]");

// Shows a text, or hides its element when there is none.
export function say(node, text) {
  node.textContent = text || "";
  node.hidden = !text;
}

export function toast(text) {
  $("#toast p").textContent = text;
  $("#toast").hidden = !text;
}
