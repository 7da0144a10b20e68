// How clicks and strokes look on the canvas. Sizes that are divided by the scale are the same at any zoom.

const style = getComputedStyle(document.body);

export const colour = (name) => style.getPropertyValue(`--${name}`);

export function ring(context, [x, y], radius, strokeStyle, lineWidth) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(context, { strokeStyle, lineWidth }).stroke();
}

export function trace(context, points, strokeStyle, lineWidth) {
  const [x, y] = points[0];
  context.beginPath();
  context.moveTo(x - 0.001, y); // a path of no length leaves no dot
  for (const point of points) context.lineTo(...point);
  Object.assign(context, { strokeStyle, lineWidth, lineCap: "round", lineJoin: "round" }).stroke();
}

export function paintMark(context, { wanted, points, width }, scale) {
  const [x, y] = points[0];
  context.globalAlpha = 0.85;
  trace(context, points, colour(wanted ? "wanted" : "unwanted"), width ?? 16 / scale);
  context.globalAlpha = 1;
  if (width) return;
  ring(context, [x, y], 8 / scale, "white", 1.5 / scale);
  context.fillStyle = "white";
  context.fillRect(x - 4 / scale, y - 1 / scale, 8 / scale, 2 / scale);
  if (wanted) context.fillRect(x - 1 / scale, y - 4 / scale, 2 / scale, 8 / scale);
}

export function paintLine(context, points, name, scale) {
  trace(context, points, "white", 6 / scale);
  trace(context, points, colour(name), 3 / scale);
}
