// Redrawing without losing the reader's place. A spot is a left and a top in the browser's window.
const element = id => document.getElementById(id), canvas = element("canvas"), sheet = element("sheet");
const LEAST_ROW = 0.01, MOST_ROW = 48;
let layout;  // of the tree as it is shown
let lastKept = {};  // the node that last stayed put, and how the window was scrolled then

function redraw() {
  layout = layOut(state.row, canvas.clientWidth - 1);
  sheet.replaceChildren(drawTree(layout));
  drawMarks(sheet.firstChild, layout);
  // The key only grows, so that a change of zoom does not move the window's edge back and forth.
  const key = element("key");
  key.replaceChildren(drawKey(layout, document.body.clientWidth));
  key.style.minHeight = `${key.offsetHeight}px`;
}

function spotOf(x, y) {
  const box = sheet.firstChild.getBoundingClientRect(), [left, top] = layout.point(x, y);
  return [box.left + left, box.top + top];
}

function placeOf([left, top]) {
  const box = sheet.firstChild.getBoundingClientRect();
  return layout.place(left - box.left, top - box.top);
}

// A taxon is looked for at its name.
const placeOfNode = node => [below(node).length ? node.x : layout.right, node.y];
const spotOfNode = node => spotOf(...placeOfNode(standIn(node)));
const windowSize = () => [canvas.clientWidth, canvas.clientHeight];
const scrolled = () => [canvas.scrollLeft, canvas.scrollTop];

function middle() {
  const box = canvas.getBoundingClientRect();
  return [box.left + canvas.clientWidth / 2, box.top + canvas.clientHeight / 2];
}

function isInView(node, edge = 0) {
  const [spot, centre] = [spotOfNode(node), middle()];
  return windowSize().every((size, axis) => Math.abs(spot[axis] - centre[axis]) <= size / 2 - edge);
}

// Scroll so that a place lies at a spot. With `mayPad`, blank space is added if the tree ends too soon.
function bring(place, spot, mayPad) {
  const box = canvas.getBoundingClientRect(), point = layout.point(...place), room = windowSize();
  const [[left, right, x], [top, bottom, y]] = [layout.width, layout.height].map((size, axis) => {
    const wanted = point[axis] - spot[axis] + (axis ? box.top : box.left);
    if (mayPad && (axis || state.circular)) {
      return [Math.max(-wanted, 0), Math.max(wanted + room[axis] - size - 1, 0), Math.max(wanted, 0)];
    }
    return [state.circular ? Math.max((room[axis] - size) / 2, 0) : 0, 0, wanted];
  });
  sheet.style.padding = `${top}px ${right}px ${bottom}px ${left}px`;
  canvas.scrollTo(x, y);
}

function scrollTo(node) {
  if (!isInView(node, 2 * USUAL_ROW)) bring(placeOfNode(standIn(node)), middle(), false);
}

// The selection if it is in view, or else what lies in the middle of the window.
function nodeToKeep() {
  if (state.selected && isInView(state.selected)) return state.selected;
  if (lastKept.scrolled === scrolled().join() && isInView(lastKept.node)) return lastKept.node;
  const [, y] = placeOf(middle());
  return layout.tips.reduce((best, tip) => (Math.abs(tip.y - y) < Math.abs(best.y - y) ? tip : best));
}

// Make a change and redraw, with one node staying where it is.
function keeping(change, {node = nodeToKeep(), mayPad = true} = {}) {
  // A clade stays by its own node, whether it is open or folded.
  const place = () => (node.children.length && standIn(node) === node ? [node.x, node.y] : placeOfNode(standIn(node)));
  const spot = spotOf(...place());
  change();
  redraw();
  bring(place(), spot, mayPad);
  lastKept = {node, scrolled: scrolled().join()};
}

// What lies at the spot stays there; without one, the selection or the middle of the window does.
function zoomTo(row, spot) {
  const resize = () => { state.row = Math.min(Math.max(row, LEAST_ROW), MOST_ROW); };
  if (!spot) return keeping(resize);
  const [x, y] = placeOf(spot), {right, span, names} = layout;
  resize();
  redraw();
  const intoNames = x - right - NAME_GAP;
  const newX = intoNames > 0 ? layout.right + NAME_GAP + intoNames * layout.names / names : x * layout.right / right;
  bring([newX, y * layout.span / span], spot, true);
}

function fitsWindow(row) {
  const {width, height} = layOut(row, canvas.clientWidth - 1);
  return height < canvas.clientHeight && (!state.circular || width < canvas.clientWidth);
}

// The highest row, up to the usual, at which the whole tree is in the window.
function fittingRow() {
  if (fitsWindow(USUAL_ROW)) return USUAL_ROW;
  // Below the least type the few names are larger, so the two ranges are searched apart.
  let [low, high] = fitsWindow(LEAST_TYPE) ? [LEAST_TYPE, USUAL_ROW] : [LEAST_ROW, LEAST_TYPE];
  while (high > 1.01 * low) {
    const row = Math.sqrt(low * high);
    if (fitsWindow(row)) low = row;
    else high = row;
  }
  return low;
}

// A new key may take a line of the window, and so it is fitted once more.
function fit(change = () => {}) {
  const options = {node: nodeToKeep(), mayPad: false};
  keeping(() => { change(); state.row = fittingRow(); }, options);
  if (layout.height > canvas.clientHeight) keeping(() => { state.row = fittingRow(); }, options);
}
