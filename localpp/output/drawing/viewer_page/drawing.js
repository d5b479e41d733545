// A layout as SVG. Names only ever go into textContent.
const COLOURS = ["#0072b2", "#e69f00", "#c8c8c8"], WEAK = "#e0007a", ALARM = "#b3261e";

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

const pair = point => point.map(part => part.toFixed(2)).join();
const colourOf = node => node.clade?.colour ?? "black";
const along = (layout, from, to, y) => `M${pair(layout.point(from, y))}L${pair(layout.point(to, y))}`;

function across(layout, x, from, to) {
  const isLong = layout.angle(to) - layout.angle(from) > Math.PI;
  const way = state.circular ? `A${pair([x, x])} 0 ${+isLong} 1 ` : "L";
  return `M${pair(layout.point(x, from))}${way}${pair(layout.point(x, to))}`;
}

// With its point at `from`, and its base at `to`.
function wedge(layout, from, to, y, halfBase) {
  const half = Math.min(halfBase / layout.spread(Math.max(to, 1)), layout.span / 8);
  return `M${[[from, y], [to, y - half], [to, y + half]].map(at => pair(layout.point(...at))).join("L")}Z`;
}

// From x outwards, and never upside down.
function write(parent, layout, x, y, text, look = {}) {
  const [left, top] = layout.point(x, y), angle = layout.angle(y), isFlipped = Math.cos(angle) < 0;
  const degrees = (angle * 180 / Math.PI + 180 * isFlipped).toFixed(2);
  const turned = {transform: `rotate(${degrees} ${pair([left, top])})`, "text-anchor": isFlipped ? "end" : "start"};
  shape(parent, "text", {x: left, y: top, dy: "0.35em", ...(state.circular && turned), ...look}, text);
}

function piePaths(node, [x, y], radius, paths) {
  const shares = [1, 2, 3].map(number => cell(`q${number}`, node) ?? 0);
  const total = shares[0] + shares[1] + shares[2];
  const rim = turn => pair([x + radius * Math.sin(turn * 2 * Math.PI), y - radius * Math.cos(turn * 2 * Math.PI)]);
  let turn = 0;
  shares.forEach((share, topology) => {
    if (!(share / total > 0.001)) return;
    // In two arcs, since one cannot make a whole circle.
    const arcs = [0.5, 1].map(part => `A${radius},${radius} 0 0 1 ${rim(turn + part * share / total)}`);
    paths[topology].push(`M${pair([x, y])}L${rim(turn)}${arcs.join("")}Z`);
    turn += share / total;
  });
}

const path = (svg, parts, look) => parts.length && shape(svg, "path", {d: parts.join(""), fill: "none", ...look});
const isBounded = node => node.bounded.includes(state.unit);
const hasInterval = node => state.intervals && state.unit in node.intervals;

// What lies behind the tree: intervals, and the glow of weak branches.
function drawShading(svg, layout) {
  const {drawn, right, row, scale} = layout, height = Math.min(row, USUAL_ROW);
  const intervals = drawn.filter(hasInterval).map(node =>
    along(layout, ...node.intervals[state.unit].map(end => Math.min(startOf(node) + scale * end, right)), node.y));
  path(svg, intervals, {class: "intervals", stroke: "#b9dcf2", "stroke-width": Math.max(1, 0.4 * height)});
  if (!state.weak) return;
  const glow = {stroke: WEAK, "stroke-width": Math.max(4, 1.15 * height), "stroke-linecap": "round", opacity: 0.55};
  const weak = drawn.filter(isWeak).map(node => along(layout, Math.min(startOf(node), node.x - 1), node.x, node.y));
  path(svg, weak, {class: "weak", ...glow});
}

function drawLines(svg, layout, some, colour) {
  const [solid, dotted, arrows, folds, weakFolds] = [[], [], [], [], []], {row} = layout, thin = Math.min(1, row / 4);
  for (const node of some) {
    const {x, y} = node, children = below(node);
    (!state.unit || state.unit in node.lengths ? solid : dotted).push(along(layout, startOf(node), x, y));
    if (children.length) solid.push(across(layout, x, children[0].y, children.at(-1).y));
    else (state.unit || node.folded ? dotted : solid).push(along(layout, x + layout.roomAfter(node), layout.right, y));
    if (isBounded(node)) {
      const size = Math.max(0.45 * row, 3);
      arrows.push(wedge(layout, x - layout.radius, x - layout.radius - size, y, size / 2));
    }
    if (node.folded) (state.weak && weakInside(node) ? weakFolds : folds).push(wedge(layout, x, x + layout.triangle, y, 0.6 * row));
  }
  path(svg, dotted, {stroke: colour, opacity: 0.6, "stroke-width": thin * thin, "stroke-dasharray": "1 2"});
  path(svg, solid, {stroke: colour, "stroke-width": Math.max(thin, 0.5), "stroke-linecap": "square"});
  path(svg, arrows, {class: "bounds", fill: colour});
  path(svg, folds, {stroke: colour, "stroke-width": 0.7, fill: "#e4e4e4"});
  path(svg, weakFolds, {stroke: colour, "stroke-width": 0.7, fill: "#ee73b6"});
}

function drawTree(layout) {
  const {drawn, width, height} = layout, svg = shape(null, "svg", {width, height, "font-family": FONT});
  shape(svg, "g", {id: "marks"});
  drawShading(svg, layout);
  for (const colour of new Set(drawn.map(colourOf))) {
    drawLines(svg, layout, drawn.filter(node => colourOf(node) === colour), colour);
  }
  const pies = [[], [], []], labels = shape(null, "g", {"font-size": layout.small});
  for (const node of drawn.filter(node => layout.hasMarks && node.row !== null)) {
    if (layout.radius) piePaths(node, layout.point(node.x, node.y), layout.radius, pies);
    if (labelOf(node)) write(labels, layout, node.x + layout.beforeLabel(node), node.y, labelOf(node));
  }
  pies.forEach((parts, topology) => path(svg, parts, {fill: COLOURS[topology]}));
  svg.append(labels);
  const list = shape(svg, "g", {class: "names", "font-size": layout.type});
  for (const tip of layout.named) {
    const style = data.italic && !tip.folded && {"font-style": "italic"};
    write(list, layout, layout.right + NAME_GAP, tip.y, tipName(tip), {fill: colourOf(tip), ...style});
  }
  return svg;
}

// The selection and the matches change often, and so are drawn apart. A fold shows those it hides.
function drawMarks(svg, layout) {
  const layer = svg.querySelector("#marks"), look = {"stroke-width": Math.max(layout.row, 4), "stroke-linecap": "round"};
  const strip = (node, from) => [along(layout, from, below(node).length ? node.x : layout.right + NAME_GAP + layout.names, node.y)];
  layer.replaceChildren();
  for (const match of new Set(state.matches.map(standIn))) {
    path(layer, strip(match, match.x), {class: "match", stroke: "#f7ee8a", ...look});
  }
  if (!state.selected) return;
  const shown = standIn(state.selected), selected = shape(layer, "g", {class: "selected"});
  const width = look["stroke-width"] + (below(shown).length ? 14 : 2);  // wider than a weak branch's glow
  for (const [stroke, inset] of [["#0072b2", 0], ["#bfe0f5", 2]]) {
    path(selected, strip(shown, startOf(shown)), {stroke, ...look, "stroke-width": width - inset});
  }
}

function keySentences(layout) {
  const {drawn, named, tips, hasMarks} = layout, signs = hasMarks ? drawn.map(node => data.signs[node.row] ?? "").join("") : "";
  return [
    named.length < tips.length && `${named.length} of ${tips.length} names fit; zoom in for the rest.`,
    tips.some(tip => tip.folded && weakInside(tip)) && `Folds count as weak the branches inside with ${data.support} below ${state.threshold}.`,
    state.label && hasMarks && `Labels are ${state.label}${state.label === data.posterior ? ", unless they round to 1" : ""}.`,
    state.unit ? "Dotted lines are placeholders of no length." : "Branches are not to scale.",
    drawn.some(isBounded) && data.boundNote,
    drawn.some(hasInterval) && data.intervalNote,
    ...Object.entries(data.footnotes).map(([sign, note]) => signs.includes(sign) && `${sign} ${sentence(note)}`),
    data.rootNote,
  ].filter(Boolean);
}

const sentence = text => `${text[0].toUpperCase()}${text.slice(1)}.`;

function drawKey(layout, room, alarm = "") {
  const svg = shape(null, "svg", {"font-family": FONT, "font-size": 12}), {scale} = layout;
  let [x, y] = [MARGIN, 17];
  const entry = (text, symbolWidth = 0, drawSymbol = () => {}) => {
    const width = symbolWidth + textWidth(text, 12);
    if (x > MARGIN && x + width > room) [x, y] = [MARGIN, y + 17];
    drawSymbol(x, y - 4);
    shape(svg, "text", {x: x + symbolWidth, y}, text);
    x += width + 16;
  };
  const dot = fill => (left, cy) => shape(svg, "circle", {cx: left + 5, cy, r: 5, fill});
  if (alarm) {
    shape(svg, "text", {x, y, fill: ALARM, "font-weight": "bold"}, alarm);
    y += 17;
  }
  if (scale) {
    const longest = 120 / scale, power = 10 ** Math.floor(Math.log10(longest));
    const length = +([5, 2, 1].find(step => step * power <= longest * 1.000001) * power).toPrecision(1);
    const bar = (left, middle) => path(svg, [`M${pair([left, middle])}h${length * scale}`], {stroke: "black"});
    const unit = Object.fromEntries(data.units)[state.unit];
    entry(`${length} ${length === 1 ? unit.replace("coalescent units", "coalescent unit") : unit}`, length * scale + 5, bar);
  }
  const pies = layout.hasMarks ? data.pies : [];
  pies.forEach((name, topology) => entry(topology ? name : `Quartets for ${name}`, 14, dot(COLOURS[topology])));
  if (state.weak) entry(`${data.support} below ${state.threshold}`, 14, dot(WEAK));
  for (const clade of new Set(layout.drawn.map(node => node.clade))) if (clade) entry(clade.name, 14, dot(clade.colour));
  for (const text of keySentences(layout)) entry(text);
  svg.setAttribute("width", room);
  svg.setAttribute("height", y + 9);
  return svg;
}
