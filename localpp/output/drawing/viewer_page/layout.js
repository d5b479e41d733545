// Where each node lies, as in `layout.py`: x runs from the root to the names, and y along the names.
// A circle is the same layout, with x for the radius and y for the way around the rim.
const MARGIN = 14, STUB = 10, TRIANGLE = 22, NAME_GAP = 4, FONT = "Arial, Helvetica, sans-serif";
const LEAST_TYPE = 4.5, SPARSE_TYPE = 10, SWEEP = 0.97 * 2 * Math.PI;

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `100px ${FONT}`;
const widths = new Map();
function textWidth(text, size) {
  if (!widths.has(text)) widths.set(text, ruler.measureText(text).width / 100);
  return widths.get(text) * size;
}

const most = (some, size) => some.reduce((widest, one) => Math.max(widest, size(one)), 0);
const least = (some, size) => some.reduce((narrowest, one) => Math.min(narrowest, size(one)), Infinity);
const startOf = node => (node === root ? MARGIN : node.parent.x);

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

function placeRows(drawn, row) {
  let edge = 0;
  for (const node of drawn) {
    const children = below(node);
    if (children.length) {
      node.y = children[(children.length >> 1) - 1].lowerEdge;
      node.steps = 1 + most(children, child => child.steps);
    } else {
      const height = row * (node.folded ? 2 : 1);
      [node.y, node.steps] = [edge + height / 2, +node.folded];
      edge += height;
    }
    node.lowerEdge = edge;
  }
  return edge;
}

// Returns the pixels for one unit of length, or 0 if no length is drawn.
function placeDepths(drawn, right, roomAfter) {
  for (const node of [...drawn].reverse()) {
    const length = node.lengths[state.unit], above = node === root ? {depth: 0, stubs: 0} : node.parent;
    node.depth = state.unit ? above.depth + Math.max(length ?? 0, 0) : root.steps - node.steps;
    node.stubs = state.unit ? above.stubs + (length === undefined && node.children.length > 0) : 1;
    node.room = Math.max(right - MARGIN - roomAfter(node), 1);
  }
  const stub = Math.min(STUB, least(drawn, node => node.room / 2 / node.stubs));
  const scale = least(drawn, node => (node.room - stub * node.stubs) / node.depth);
  for (const node of drawn) node.x = MARGIN + (node.depth && scale * node.depth) + stub * node.stubs;
  return state.unit && scale < Infinity ? scale : 0;
}

// `point` takes x and y to the picture, and `place` takes them back.
function rectangle(span, names, width) {
  return {
    width, height: span + 2 * MARGIN, right: width - MARGIN - names - NAME_GAP,
    point: (x, y) => [x, y + MARGIN], place: (left, top) => [left, top - MARGIN],
    angle: () => 0, spread: () => 1,
  };
}

function circle(span, names, right) {
  const centre = right + NAME_GAP + names + MARGIN, angle = y => SWEEP * y / span - SWEEP / 2 + Math.PI;
  return {
    width: 2 * centre, height: 2 * centre, right, angle,
    point: (x, y) => [centre + x * Math.cos(angle(y)), centre + x * Math.sin(angle(y))],
    place(left, top) {
      const turned = Math.atan2(centre - top, centre - left);
      return [Math.hypot(left - centre, top - centre), span * (turned / SWEEP + 0.5)];
    },
    spread: x => x * SWEEP / span,  // the pixels that one of y covers at this radius
  };
}

// `row` is the height of a taxon, and `room` the width of the window.
function layOut(row, room) {
  const drawn = drawnNodes(), tips = drawn.filter(node => !below(node).length), span = placeRows(drawn, row);
  // Where the rows are too low for every name, some are written at a size that can be read.
  const isSparse = row < LEAST_TYPE, type = isSparse ? SPARSE_TYPE : Math.max(0.78 * row, Math.min(row, 8));
  const small = 0.66 * row, hasMarks = row >= 6, radius = data.pies.length && hasMarks ? 0.39 * row : 0;
  const triangle = TRIANGLE * Math.min(1, row / 8);
  const beforeLabel = node => Math.max(node.folded ? triangle : 0, radius) + 2;
  const roomAfter = node => node.children.length && beforeLabel(node) + (hasMarks ? 4 + textWidth(labelOf(node), small) : 0);
  const names = most(tips, tip => textWidth(tipName(tip), type));
  const frame = state.circular
    ? circle(span, names, Math.max(span / SWEEP, 16 * row, isSparse ? 4 * MARGIN : 1.3 * names))
    : rectangle(span, names, Math.max(room * Math.max(1, row / USUAL_ROW), names + most(drawn, roomAfter) + 160));
  const scale = placeDepths(drawn, frame.right, roomAfter);
  let free = -Infinity;
  const named = tips.filter(tip => {
    const at = tip.y * frame.spread(frame.right);
    if (isSparse && at < free) return false;
    free = at + 1.15 * type;
    return true;
  });
  return {...frame, row, span, drawn, tips, named, names, type, small, hasMarks, radius, triangle, beforeLabel, roomAfter, scale};
}
