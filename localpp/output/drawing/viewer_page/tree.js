// The tree, its values, and what the reader has chosen to see.
const USUAL_ROW = 16;
const nodes = data.nodes, root = nodes.at(-1);
const clades = new Map(data.clades.map(([name, colour]) => [name, {name, colour}]));
let leaves = 0;
nodes.forEach((node, index) => {
  node.children = node.children.map(child => nodes[child]);
  node.children.forEach(child => { child.parent = node; });
  node.clade = clades.get(node.clade);
  // Nodes are in postorder, so a clade is the run of them from `start` to `index`.
  [node.start, node.index] = [node.children[0]?.start ?? index, index];
  [node.first, node.last] = [node.children[0]?.first ?? node.name, node.children.at(-1)?.last ?? node.name];
  // From top to bottom, whatever is folded.
  node.rank = node.children.length ? node.children[(node.children.length >> 1) - 1].leavesAbove - 0.5 : leaves++;
  node.leavesAbove = leaves;
});
const state = {
  row: USUAL_ROW, unit: data.unit, label: data.label, circular: data.circular, intervals: data.intervals,
  weak: false, threshold: data.columns[data.support]?.some(value => value > 1) ? 95 : 0.95,
  selected: null, matches: [],
};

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
const inside = node => nodes.slice(node.start, node.index);
const isWeak = node => typeof cell(data.support, node) === "number" && cell(data.support, node) < state.threshold;
const weakInside = node => inside(node).filter(isWeak).length;
const cladeName = node => node.name || (node.clade !== node.parent?.clade && node.clade?.name) || `${node.first} to ${node.last}`;

function tipName(node) {
  if (!node.folded) return node.name;
  const weak = weakInside(node);
  return `${cladeName(node)} (${node.taxa} taxa${weak ? `, ${weak} weak` : ""})`;
}

function labelOf(node) {
  const text = cellText(cell(state.label, node), state.label);
  return (state.label === data.posterior && text === "1.00" ? "" : text) + (data.signs[node.row] ?? "");
}

function ancestors(node) {
  const path = [];
  for (let above = node.parent; above; above = above.parent) path.push(above);
  return path;
}

// The node, or the fold that hides it.
const standIn = node => ancestors(node).findLast(above => above.folded) ?? node;

// A clade inside it that has a colour of its own keeps that.
function paint(node, colour) {
  const old = node.clade, clade = colour ? {name: cladeName(node), colour} : node.parent?.clade;
  for (const own of [...inside(node), node]) if (own.clade === old) own.clade = clade;
}
