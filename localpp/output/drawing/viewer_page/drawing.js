// The tree as SVG, laid out as `layout.py` does it. Names only ever go into textContent.
const COLOURS = ["#0072b2", "#e69f00", "#c8c8c8"], WEAK = "#e0007a", USUAL_ROW = 16;
const MARGIN = 14, STUB = 10, TRIANGLE = 22, LEAST_TYPE = 5;
const FONT = "Arial, Helvetica, sans-serif";
const nodes = data.nodes, root = nodes.at(-1);
nodes.forEach((node, index) => {
  node.index = index;
  node.children = node.children.map(child => nodes[child]);
  node.children.forEach(child => { child.parent = node; });
  node.first = node.children[0]?.first ?? node.name;
  node.last = node.children.at(-1)?.last ?? node.name;
});
const state = {
  row: USUAL_ROW, unit: data.unit, label: data.label, marksWeak: false, threshold: 0.95,
  selected: null, matches: [], drawn: [], scale: 0,
};

function shape(parent, tag, attributes, text) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) {
    made.setAttribute(name, typeof value === "number" ? +value.toFixed(2) : value);
  }
  // XML cannot hold control characters.
  if (text !== undefined) made.textContent = text.replace(/[\0-\x08\v\f\x0e-\x1f]/g, "\ufffd");
  parent?.append(made);
  return made;
}

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `100px ${FONT}`;
const widths = new Map();
function textWidth(text, size) {
  if (!widths.has(text)) widths.set(text, ruler.measureText(text).width / 100);
  return widths.get(text) * size;
}

function cell(column, node) {
  if (node.row === null) return null;
  return column === "branch" ? data.ids[node.row] : data.columns[column]?.[node.row] ?? null;
}

function cellText(value, column, digits = 2) {
  if (typeof value !== "number") return value ?? "";
  if (digits === 2 && /^(pp|q)\d$/.test(column)) return value.toFixed(2);
  if (value && Math.abs(value) < 1e-4) return value.toExponential(1);
  return Math.abs(value) >= 1000 ? value.toFixed(0) : String(+value.toPrecision(Math.max(digits, 3)));
}

const below = node => (node.folded ? [] : node.children);
const cladeName = node => node.name || `${node.first} to ${node.last}`;
const tipName = node => (node.folded ? `${cladeName(node)} (${node.taxa} taxa)` : node.name);
const isWeak = node => typeof cell(data.support, node) === "number" && cell(data.support, node) < state.threshold;

function labelOf(node) {
  const text = cellText(cell(state.label, node), state.label);
  return state.label === data.posterior && text === "1.00" ? "" : text;
}

// Children first, and without recursion, since a tree may be thousands of nodes deep.
function drawnNodes() {
  const pending = [root], order = [];
  while (pending.length) {
    const node = pending.pop();
    order.push(node);
    for (const child of below(node)) pending.push(child);
  }
  return order.reverse();
}

function placeRows(drawn) {
  let edge = MARGIN;
  for (const node of drawn) {
    const children = below(node);
    if (children.length) {
      node.y = children[(children.length >> 1) - 1].lowerEdge;
      node.steps = 1 + children.reduce((most, child) => Math.max(most, child.steps), 0);
    } else {
      const height = state.row * (node.folded ? 2 : 1);
      [node.y, node.steps] = [edge + height / 2, +node.folded];
      edge += height;
    }
    node.lowerEdge = edge;
  }
  return edge + MARGIN;
}

function placeDepths(drawn, right, roomAfter) {
  for (const node of [...drawn].reverse()) {
    const length = node.lengths[state.unit], above = node === root ? {depth: 0, stubs: 0} : node.parent;
    node.depth = state.unit ? above.depth + Math.max(length ?? 0, 0) : root.steps - node.steps;
    node.stubs = state.unit ? above.stubs + (length === undefined && node.children.length > 0) : 1;
    node.room = right - MARGIN - roomAfter(node);
  }
  const least = values => values.reduce((a, b) => Math.min(a, b), Infinity);
  const stub = Math.min(STUB, least(drawn.map(node => node.room / 2 / node.stubs)));
  const scale = least(drawn.map(node => (node.room - stub * node.stubs) / node.depth));
  for (const node of drawn) node.x = MARGIN + (node.depth && scale * node.depth) + stub * node.stubs;
  state.scale = state.unit && scale < Infinity ? scale : 0;
}

function piePaths(node, radius, paths) {
  const shares = [1, 2, 3].map(number => cell(`q${number}`, node) ?? 0);
  const total = shares[0] + shares[1] + shares[2];
  const rim = turn => [Math.sin(turn * 2 * Math.PI), -Math.cos(turn * 2 * Math.PI)]
    .map((part, axis) => ((axis ? node.y : node.x) + radius * part).toFixed(2));
  let turn = 0;
  shares.forEach((share, topology) => {
    if (!(share / total > 0.001)) return;
    // In two arcs, since one cannot make a whole circle.
    const arcs = [0.5, 1].map(part => `A${radius},${radius} 0 0 1 ${rim(turn + part * share / total)}`);
    paths[topology].push(`M${node.x.toFixed(2)},${node.y.toFixed(2)}L${rim(turn)}${arcs.join("")}Z`);
    turn += share / total;
  });
}

const startOf = node => (node === root ? MARGIN : node.parent.x);
const line = (x1, y1, x2, y2) => `M${x1.toFixed(2)},${y1.toFixed(2)}L${x2.toFixed(2)},${y2.toFixed(2)}`;

function drawLines(svg, drawn, right, roomAfter) {
  const [solid, dotted, weak, triangles] = [[], [], [], []], thin = Math.min(1, state.row / 4);
  for (const node of drawn) {
    const {x, y} = node, children = below(node), edge = line(startOf(node), y, x, y);
    (!state.unit || state.unit in node.lengths ? solid : dotted).push(edge);
    if (state.marksWeak && isWeak(node)) weak.push(line(Math.min(startOf(node), x - 1), y, x, y));
    if (children.length) solid.push(line(x, children[0].y, x, children.at(-1).y));
    else (state.unit || node.folded ? dotted : solid).push(line(x + roomAfter(node), y, right, y));
    if (node.folded) triangles.push(`M${x},${y}l${TRIANGLE},${-0.6 * state.row}v${1.2 * state.row}Z`);
  }
  const path = (parts, look) => shape(svg, "path", {d: parts.join(""), fill: "none", ...look});
  const halo = Math.max(4, Math.min(state.row, USUAL_ROW) * 1.15);
  path(weak, {class: "weak", stroke: WEAK, "stroke-width": halo, "stroke-linecap": "round", opacity: 0.55});
  path(dotted, {stroke: "#666", "stroke-width": thin * thin, "stroke-dasharray": "1 2"});
  path(solid, {stroke: "black", "stroke-width": Math.max(thin, 0.4), "stroke-linecap": "square"});
  path(triangles, {stroke: "black", "stroke-width": 0.7, fill: "#e4e4e4"});
}

function drawTree(room) {
  const drawn = state.drawn = drawnNodes(), tips = drawn.filter(node => !below(node).length);
  const type = 0.78 * state.row, small = 0.66 * state.row, hasText = state.hasText = type >= LEAST_TYPE;
  const radius = data.pies.length && hasText ? 0.39 * state.row : 0;
  const beforeLabel = node => Math.max(node.folded ? TRIANGLE : 0, radius) + 2;
  const roomAfter = node => node.children.length && beforeLabel(node) + 4 + textWidth(labelOf(node), small);
  const most = (some, size) => some.reduce((widest, node) => Math.max(widest, size(node)), 0);
  const names = hasText ? most(tips, tip => textWidth(tipName(tip), type)) : 0;
  const width = Math.max(room * Math.max(1, state.row / USUAL_ROW), names + most(drawn, roomAfter) + 160);
  const height = placeRows(drawn), right = state.right = width - MARGIN - names - 4;
  placeDepths(drawn, right, roomAfter);

  const svg = shape(null, "svg", {width, height, "font-family": FONT});
  shape(svg, "g", {id: "marks"});
  drawLines(svg, drawn, right, roomAfter);
  if (!hasText) return svg;
  const pies = [[], [], []], labels = shape(null, "g", {"font-size": small});
  for (const node of drawn.filter(node => node.row !== null)) {
    if (radius) piePaths(node, radius, pies);
    const at = {x: node.x + beforeLabel(node), y: node.y + 0.35 * small};
    if (labelOf(node)) shape(labels, "text", at, labelOf(node));
  }
  pies.forEach((parts, topology) => shape(svg, "path", {d: parts.join(""), fill: COLOURS[topology]}));
  svg.append(labels);
  const list = shape(svg, "g", {class: "names", "font-size": type});
  for (const tip of tips) {
    const style = data.italic && !tip.folded ? {"font-style": "italic"} : {};
    shape(list, "text", {x: right + 4, y: tip.y + 0.35 * type, ...style}, tipName(tip));
  }
  return svg;
}

// The selection and the matches change often, and so are drawn apart.
function drawMarks(svg) {
  const layer = svg.querySelector("#marks"), height = Math.max(state.row, 3), {selected} = state;
  const strip = (node, from, to, look) =>
    shape(layer, "rect", {x: from, y: node.y - height / 2, width: to - from, height, rx: 3, ...look});
  const width = +svg.getAttribute("width"), isDrawn = new Set(state.drawn);
  layer.replaceChildren();
  for (const match of state.matches.filter(node => isDrawn.has(node))) {
    strip(match, match.x, width - 4, {class: "match", fill: "#f7ee8a"});
  }
  if (!isDrawn.has(selected)) return;
  const end = below(selected).length ? selected.x + height / 2 + 3 : width - 4;
  strip(selected, startOf(selected) - height / 2, end, {class: "selected", fill: "#bfe0f5", stroke: "#0072b2"});
}

function drawKey(room) {
  const svg = shape(null, "svg", {"font-family": FONT, "font-size": 12});
  let [x, y] = [MARGIN, 17];
  const entry = (text, symbolWidth = 0, drawSymbol = () => {}) => {
    const width = symbolWidth + textWidth(text, 12);
    if (x > MARGIN && x + width > room) [x, y] = [MARGIN, y + 17];
    drawSymbol(x, y - 4);
    shape(svg, "text", {x: x + symbolWidth, y}, text);
    x += width + 16;
  };
  const dot = fill => (left, cy) => shape(svg, "circle", {cx: left + 5, cy, r: 5, fill});
  if (state.scale) {
    const most = 120 / state.scale, power = 10 ** Math.floor(Math.log10(most));
    const length = +([5, 2, 1].find(step => step * power <= most * 1.000001) * power).toPrecision(1);
    const bar = (left, middle) =>
      shape(svg, "path", {d: line(left, middle, left + length * state.scale, middle), stroke: "black"});
    entry(`${length} ${Object.fromEntries(data.units)[state.unit]}`, length * state.scale + 5, bar);
  }
  const pies = state.hasText ? data.pies : [];
  pies.forEach((name, topology) => entry(topology ? name : `Quartets for ${name}`, 14, dot(COLOURS[topology])));
  if (state.marksWeak) entry(`${data.support} below ${state.threshold}`, 14, dot(WEAK));
  if (state.label && state.hasText) entry(`Labels are ${state.label}${state.label === data.posterior ? ", unless they round to 1" : ""}.`);
  entry(state.unit ? "Dotted lines are placeholders of no length." : "Branches are not to scale.");
  if (data.rootNote) entry(data.rootNote);
  svg.setAttribute("width", room);
  svg.setAttribute("height", y + 9);
  return svg;
}
