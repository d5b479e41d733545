// The mouse, the keyboard and the toolbar.
const element = id => document.getElementById(id), canvas = element("canvas");
const LEAST_ROW = 0.01, MOST_ROW = 48;

function redraw() {
  canvas.replaceChildren(drawTree(canvas.clientWidth - 1));
  element("key").replaceChildren(drawKey(document.body.clientWidth));
  const weak = nodes.filter(isWeak).length;
  element("weak-count").value = state.marksWeak ? `${weak} weak of ${nodes.filter(n => n.row !== null).length}` : "";
  drawMarks(canvas.firstChild);
  showDetails(element("details"), state.selected, toggleFold);
}

function scrollTo(node) {
  const [x, y] = [below(node).length ? node.x : state.right, node.y], edge = 2 * USUAL_ROW;
  if (y < canvas.scrollTop + edge || y > canvas.scrollTop + canvas.clientHeight - edge) {
    canvas.scrollTop = y - canvas.clientHeight / 2;
  }
  if (x < canvas.scrollLeft || x > canvas.scrollLeft + canvas.clientWidth - edge) {
    canvas.scrollLeft = x - canvas.clientWidth / 2;
  }
}

function select(node) {
  if (!node) return;
  let wasHidden = false;
  for (let above = node.parent; above; above = above.parent) {
    wasHidden ||= above.folded;
    above.folded = false;
  }
  state.selected = node;
  if (wasHidden) redraw();
  drawMarks(canvas.firstChild);
  showDetails(element("details"), node, toggleFold);
  scrollTo(node);
}

function toggleFold() {
  const node = state.selected;
  if (!node?.children.length || node === root) return;
  const onScreen = node.y - canvas.scrollTop;
  node.folded = !node.folded;
  redraw();
  canvas.scrollTop = node.y - onScreen;
  canvas.focus({preventScroll: true});
}

// What is in the middle of the window stays there.
function zoomTo(row) {
  const middle = (canvas.scrollTop + canvas.clientHeight / 2) / canvas.scrollHeight;
  state.row = Math.min(Math.max(row, LEAST_ROW), MOST_ROW);
  redraw();
  canvas.scrollTop = middle * canvas.scrollHeight - canvas.clientHeight / 2;
  if (state.drawn.includes(state.selected)) scrollTo(state.selected);
}

const usableHeight = () => canvas.clientHeight - 2 * MARGIN - 2;
const fit = () => zoomTo(Math.min(USUAL_ROW, usableHeight() * state.row / (root.lowerEdge - MARGIN)));

// Open the largest clade again and again, for as long as the tree fits the window.
function foldToFit() {
  for (const node of nodes) node.folded = node.children.length > 0;
  const closed = [root];
  for (let rows = 2; closed.length;) {
    const node = closed.sort((a, b) => a.taxa - b.taxa).pop();
    const more = node.children.reduce((sum, child) => sum + (child.folded ? 2 : 1), -2);
    if (node !== root && (rows + more) * USUAL_ROW > usableHeight()) continue;
    node.folded = false;
    rows += more;
    closed.push(...node.children.filter(child => child.folded));
  }
  zoomTo(USUAL_ROW);
  fit();  // with the names back, the key may have grown by a line
}

function search(step) {
  const plain = text => text.normalize("NFD").replace(/\p{M}/gu, "").replaceAll("_", " ").toLowerCase();
  const wanted = plain(element("search").value.trim());
  state.matches = wanted ? nodes.filter(node => plain(node.name).includes(wanted)) : [];
  const count = state.matches.length, at = state.matches.indexOf(state.selected);
  const next = step && at >= 0 ? (at + step + count) % count : 0;
  element("found").value = count ? `${next + 1} of ${count}` : wanted && "No match";
  if (count && state.row < USUAL_ROW / 2) zoomTo(USUAL_ROW);
  if (count) select(state.matches[next]);
  else drawMarks(canvas.firstChild);
}

function nextWeak() {
  element("weak").checked = state.marksWeak = true;
  redraw();
  const weak = nodes.filter(isWeak);
  select(weak.find(node => node.index > (state.selected?.index ?? -1)) ?? weak[0]);
}

function neighbour(step) {
  const rows = [...state.drawn].sort((a, b) => a.y - b.y);
  return rows[rows.indexOf(state.selected) + step] ?? state.selected ?? rows[0];
}

// Each node has a strip of the picture to itself, so the nearest branch is the one that was meant.
function nodeAt(event) {
  const box = canvas.firstChild.getBoundingClientRect();
  const [x, y] = [event.clientX - box.left, event.clientY - box.top];
  const distance = node => {
    const end = below(node).length ? node.x + textWidth(labelOf(node), state.row) : box.width;
    return Math.hypot(Math.max(startOf(node) - x, x - end, 0), y - node.y);
  };
  const nearest = state.drawn.reduce((best, node) => (distance(node) < distance(best) ? node : best));
  return distance(nearest) < Math.max(state.row, 8) ? nearest : null;
}

function saveSvg() {
  const tree = canvas.firstChild.cloneNode(true);
  const [width, height] = ["width", "height"].map(name => +tree.getAttribute(name));
  const key = drawKey(width), whole = height + +key.getAttribute("height");
  const svg = shape(null, "svg", {width, height: whole, viewBox: `0 0 ${width} ${whole}`});
  shape(svg, "rect", {width, height: whole, fill: "white"});
  tree.querySelector(".selected")?.remove();
  key.setAttribute("y", height);
  svg.append(tree, key);
  const file = new Blob([new XMLSerializer().serializeToString(svg)], {type: "image/svg+xml"});
  Object.assign(document.createElement("a"), {href: URL.createObjectURL(file), download: "tree.svg"}).click();
}

const zoomIn = () => zoomTo(state.row * 1.4), zoomOut = () => zoomTo(state.row / 1.4);
const KEYS = {
  ArrowUp: () => select(neighbour(-1)),
  ArrowDown: () => select(neighbour(1)),
  ArrowLeft: () => select(state.selected ? state.selected.parent : root),
  ArrowRight: () => select(state.selected ? state.selected.children[0] : root),
  Enter: toggleFold, " ": toggleFold, "+": zoomIn, "=": zoomIn, "-": zoomOut, w: nextWeak,
};
const BUTTONS = {
  "zoom-in": zoomIn, "zoom-out": zoomOut, fit, overview: foldToFit, "next-weak": nextWeak, save: saveSvg,
  unfold() {
    for (const node of nodes) node.folded = false;
    redraw();
  },
};

function offer(id, choices) {
  for (const [value, text] of choices) element(id).add(new Option(text, value));
  element(id).value = state[id];
  element(id).onchange = event => { state[id] = event.target.value; redraw(); };
}

for (const [id, action] of Object.entries(BUTTONS)) element(id).onclick = action;
offer("unit", [...data.units, ["", "none"]]);
offer("label", [["", "none"], ...["branch", ...Object.keys(data.columns)].map(name => [name, name])]);
element("support").textContent = data.support;
if (data.columns[data.support]?.some(value => value > 1)) state.threshold = 95;
element("threshold").value = state.threshold;
element("threshold").oninput = event => {
  state.threshold = +event.target.value;
  element("weak").checked = state.marksWeak = true;
  redraw();
};
element("weak").onchange = event => { state.marksWeak = event.target.checked; redraw(); };
element("search").oninput = () => search(0);
element("search").onkeydown = event => {
  if (event.key === "Enter") search(event.shiftKey ? -1 : 1);
  if (event.key === "Escape") { event.preventDefault(); canvas.focus(); }
};
canvas.onclick = event => { if (event.detail < 2) select(nodeAt(event)); };
canvas.ondblclick = toggleFold;
canvas.onkeydown = event => {
  if (!Object.hasOwn(KEYS, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  KEYS[event.key]();
};
canvas.addEventListener("wheel", event => {
  if (!event.ctrlKey) return;  // which a pinch sets too
  event.preventDefault();
  zoomTo(state.row * Math.exp(-Math.sign(event.deltaY) * Math.min(Math.abs(event.deltaY), 30) / 100));
}, {passive: false});
document.onkeydown = event => {
  if (event.key !== "/" || event.target.matches("input")) return;
  event.preventDefault();
  element("search").select();
  element("search").focus();
};
window.onresize = redraw;
redraw();
