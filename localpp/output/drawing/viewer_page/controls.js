// The mouse, the keyboard and the toolbar.
let openedOnTheWay = [];  // folds that a step opened, and that the next step closes

const weakBranches = () => nodes.filter(isWeak).sort((a, b) => a.rank - b.rank);

function showCounts() {
  const weak = weakBranches(), {matches, selected} = state;
  const position = some => some.includes(selected) && `${some.indexOf(selected) + 1} of ${some.length}`;
  const branches = nodes.filter(node => node.row !== null).length;
  element("weak-count").value = state.weak ? position(weak) || `${weak.length} weak of ${branches}` : "";
  element("found").value = element("search").value.trim() && (position(matches) || `${matches.length || "None"} found`);
}

function showState() {
  for (const id of ["weak", "intervals", "circular"]) element(id).checked = state[id];
  element("intervals").disabled = !nodes.some(node => state.unit in node.intervals);
  drawMarks(sheet.firstChild, layout);
  showDetails(element("details"), state.selected, {toggleFold, colour: recolour});
  showCounts();
}

function change(values) {
  keeping(() => Object.assign(state, values));
  showState();
}

function recolour(node, colour) {
  keeping(() => paint(node, colour));
  showState();
}

// Select a node, open the folds that hide it and scroll to it. Returns those folds.
function goTo(node, toClose = []) {
  if (!node) return [];
  const folds = ancestors(node).filter(above => above.folded || toClose.includes(above));
  if (folds.length || toClose.length) {
    keeping(() => {
      for (const fold of toClose) fold.folded = true;
      for (const fold of folds) fold.folded = false;
    }, {node, mayPad: false});
  }
  state.selected = node;
  showState();
  scrollTo(node);
  return folds;
}

// To the next of some nodes in the order of the tree, or with -1 the one before, around the ends.
function step(some, direction) {
  const ahead = node => state.selected && direction * (node.rank - state.selected.rank) > 0;
  const ordered = [...some].sort((a, b) => direction * (a.rank - b.rank)), next = ordered.find(ahead) ?? ordered[0];
  if (next) openedOnTheWay = goTo(next, openedOnTheWay);
}

function stepWeak(direction) {
  if (!state.weak) change({weak: true});
  step(weakBranches(), direction);
}

// Typing only marks the matches, or the folds that hide them; Enter goes there.
function search() {
  const plain = text => text.normalize("NFD").replace(/\p{M}/gu, "").replaceAll("_", " ").toLowerCase();
  const wanted = plain(element("search").value.trim());
  state.matches = wanted ? nodes.filter(node => plain(node.name).includes(wanted)).sort((a, b) => a.rank - b.rank) : [];
  showState();
  if (state.matches.length && !state.matches.some(match => isInView(match))) scrollTo(state.matches[0]);
}

function stepMatch(direction) {
  step(state.matches, direction);
  if (state.matches.length && state.row < USUAL_ROW / 2) {
    zoomTo(USUAL_ROW);
    scrollTo(state.selected);
  }
}

function toggleFold(node) {
  if (!node?.children.length || node === root) return;
  openedOnTheWay = [];
  keeping(() => { node.folded = !node.folded; }, {node});
  showState();
  canvas.focus({preventScroll: true});
}

// Open the way to the selection, and then the largest clade again and again while the tree fits.
function foldToFit() {
  const [width, height] = windowSize(), way = new Set(state.selected ? ancestors(state.selected) : []).add(root);
  const mostRows = (state.circular ? 2 * Math.min(width, height) : height - 2 * MARGIN - 2) / USUAL_ROW;
  const size = node => (way.has(node) ? nodes.length : 0) + node.taxa;
  for (const node of nodes) node.folded = node.children.length > 0;
  const closed = [root];
  for (let rows = 2; closed.length;) {
    const node = closed.sort((a, b) => size(a) - size(b)).pop();
    const more = node.children.reduce((sum, child) => sum + (child.folded ? 2 : 1), -2);
    if (!way.has(node) && rows + more > mostRows) continue;
    node.folded = false;
    rows += more;
    closed.push(...node.children.filter(child => child.folded));
  }
}

function neighbour(direction) {
  const rows = [...layout.drawn].sort((a, b) => a.y - b.y), from = standIn(state.selected ?? nodeToKeep());
  return rows[rows.indexOf(from) + (state.selected ? direction : 0)] ?? from;
}

// Each node has a strip of the picture to itself, so the nearest branch is the one that was meant.
function nodeAt(event) {
  const [x, y] = placeOf([event.clientX, event.clientY]);
  const distance = node => {
    const end = below(node).length ? node.x + layout.roomAfter(node) : layout.right + layout.names;
    return Math.hypot(Math.max(startOf(node) - x, x - end, 0), (y - node.y) * layout.spread(x));
  };
  const nearest = layout.drawn.reduce((best, node) => (distance(node) < distance(best) ? node : best));
  return distance(nearest) < Math.max(0.6 * state.row, 6) ? nearest : null;
}

// At a size that has every name and label, however far the window is zoomed out.
function saveSvg() {
  const whole = layOut(Math.max(state.row, USUAL_ROW), canvas.clientWidth - 1), width = Math.max(whole.width, 520);
  const key = drawKey(whole, width, data.misfit), height = whole.height + +key.getAttribute("height");
  const svg = shape(null, "svg", {width, height, viewBox: `0 0 ${pair([width, height])}`});
  shape(svg, "rect", {width, height, fill: "white"});
  key.setAttribute("y", whole.height);
  svg.append(drawTree(whole), key);
  layout = layOut(state.row, canvas.clientWidth - 1);
  const file = new Blob([new XMLSerializer().serializeToString(svg)], {type: "image/svg+xml"});
  Object.assign(document.createElement("a"), {href: URL.createObjectURL(file), download: "tree.svg"}).click();
}

const zoomIn = () => zoomTo(state.row * 1.4), zoomOut = () => zoomTo(state.row / 1.4);
const foldSelected = () => toggleFold(state.selected && standIn(state.selected));
const SHORTCUTS = {
  "+": zoomIn, "=": zoomIn, "-": zoomOut, w: () => stepWeak(1), W: () => stepWeak(-1),
  "/": () => { element("search").select(); element("search").focus(); },
};
const ARROWS = {
  ArrowUp: () => goTo(neighbour(-1)),
  ArrowDown: () => goTo(neighbour(1)),
  ArrowLeft: () => goTo(state.selected ? standIn(state.selected).parent : root),
  ArrowRight: () => goTo(state.selected ? state.selected.children[0] : root),
};
const BUTTONS = {
  "zoom-in": zoomIn, "zoom-out": zoomOut, fit: () => fit(), save: saveSvg,
  "next-weak": () => stepWeak(1), "previous-weak": () => stepWeak(-1),
  overview() {
    openedOnTheWay = [];
    fit(foldToFit);
    showState();
  },
  unfold() {
    openedOnTheWay = [];
    keeping(() => { for (const node of nodes) node.folded = false; });
    showState();
  },
};

// A key works wherever the focus is, unless the control there has a use for it.
function actionOf({key, target}) {
  if (target.id === "search") return undefined;
  if (target.matches("#threshold, select")) return /^w$/i.test(key) && SHORTCUTS[key];
  if (key === "Enter" || key === " ") return !target.matches("button, input, summary") && foldSelected;
  return SHORTCUTS[key] ?? ARROWS[key];
}

function offer(id, choices) {
  for (const [value, text] of choices) element(id).add(new Option(text, value));
  element(id).value = state[id];
  element(id).onchange = event => change({[id]: event.target.value});
}

for (const [id, action] of Object.entries(BUTTONS)) element(id).onclick = action;
offer("unit", [...data.units, ["", "none"]]);
offer("label", [["", "none"], ...["branch", ...Object.keys(data.columns)].map(name => [name, name])]);
element("support").textContent = data.support === data.posterior ? "posterior" : data.support;
element("threshold").value = state.threshold;
element("threshold").oninput = event => change({threshold: +event.target.value, weak: true});
for (const id of ["weak", "intervals"]) element(id).onchange = event => change({[id]: event.target.checked});
element("circular").onchange = event => {
  const node = nodeToKeep();
  if (event.target.checked) fit(() => { state.circular = true; });
  else keeping(() => Object.assign(state, {circular: false, row: USUAL_ROW}), {node, mayPad: false});
  scrollTo(node);
};
element("search").oninput = search;
element("search").onkeydown = event => {
  if (event.key === "Enter") stepMatch(event.shiftKey ? -1 : 1);
  if (event.key === "Escape") { event.preventDefault(); canvas.focus(); }
};
canvas.onclick = event => {
  if (event.detail > 1) return;
  state.selected = nodeAt(event) ?? state.selected;
  showState();
};
canvas.ondblclick = event => toggleFold(nodeAt(event));
canvas.addEventListener("wheel", event => {
  if (!event.ctrlKey) return;  // which a pinch sets too
  event.preventDefault();
  const factor = Math.exp(-Math.sign(event.deltaY) * Math.min(Math.abs(event.deltaY), 30) / 100);
  zoomTo(state.row * factor, [event.clientX, event.clientY]);
}, {passive: false});
document.onkeydown = event => {
  const action = !event.ctrlKey && !event.metaKey && !event.altKey && actionOf(event);
  if (!action) return;
  event.preventDefault();
  action();
};
window.onresize = () => {
  element("key").style.minHeight = "";
  keeping(() => {}, {mayPad: false});
};
redraw();
if (state.circular) fit();
showState();
