// The panel about the selected branch.
const TOPOLOGIES = [[0, 1, 2, 3], [1, 2, 0, 3], [0, 2, 1, 3]];  // as in `trees/branches.py`
const GROUPS = ["left", "right", "sister", "others"], NAMES_SHOWN = 2;

function add(parent, tag, text = "", className = "") {
  const made = Object.assign(document.createElement(tag), {textContent: text, className});
  parent.append(made);
  return made;
}

function groupsAround(row) {
  const ranges = data.groups[row];
  const others = data.taxa.filter((_, taxon) => !ranges.some(([first, end]) => first <= taxon && taxon < end));
  return [...ranges.map(range => data.taxa.slice(...range)), others].map(names => names.sort());
}

function addGroup(parent, names) {
  add(parent, "span", names.slice(0, NAMES_SHOWN).join(", "), "taxa");
  if (names.length > NAMES_SHOWN) add(parent, "span", ` and ${names.length - NAMES_SHOWN} more`);
}

function addTopologies(panel, node) {
  const groups = groupsAround(node.row);
  TOPOLOGIES.forEach((order, topology) => {
    const box = add(panel, "div", "", "topology"), number = topology + 1;
    const [share, posterior] = ["q", "pp"].map(name => cell(name + number, node));
    const figures = [
      share === null ? "" : `${(100 * share).toFixed(1)}% of quartets`,
      posterior === null ? "" : `posterior ${posterior.toFixed(2)}`,
    ].filter(Boolean).join(", ");
    add(box, "strong", topology ? `Topology ${number}` : "This branch");
    if (figures) add(box, "span", `: ${figures}`);
    if (share !== null) Object.assign(add(box, "div", "", "bar").style, {width: `${100 * share}%`, background: COLOURS[topology]});
    for (const side of [order.slice(0, 2), order.slice(2)]) {
      const pair = add(box, "div", "", "pair");
      add(pair, "span", "• ", "joiner");
      addGroup(pair, groups[side[0]]);
      add(pair, "strong", " with ", "joiner");
      addGroup(pair, groups[side[1]]);
    }
  });
  groups.forEach((names, group) => {
    const list = add(panel, "details");
    add(list, "summary", `The group “${GROUPS[group]}”: ${names.length} ${names.length > 1 ? "taxa" : "taxon"}`);
    add(list, "p", names.join(", "), "taxa");
  });
}

function addValues(panel, values) {
  const table = add(panel, "table");
  for (const [name, value] of values.filter(([, value]) => value !== null && value !== "")) {
    const row = add(table, "tr");
    add(row, "th", name).scope = "row";
    add(row, "td", cellText(value, name, 4));
  }
}

function showDetails(panel, node, toggleFold) {
  panel.replaceChildren();
  panel.className = data.italic ? "italic" : "";
  if (!node) return;
  if (!node.children.length) {
    add(panel, "h2", node.name, "taxa");
    addValues(panel, data.units.map(([unit, name]) => [name, node.lengths[unit] ?? null]));
    return;
  }
  add(panel, "h2", `${cladeName(node)} (${node.taxa} taxa)`);
  if (node !== root) add(panel, "button", node.folded ? "Unfold" : "Fold").onclick = toggleFold;
  // The two edges of a root are one branch.
  const twins = node.parent === root && root.row === null && root.children.length === 2 ? root.children : [node];
  const branch = twins.find(twin => twin.row !== null);
  if (!branch) return void add(panel, "p", "No internal branch of the unrooted tree lies here.");
  if (data.groups[branch.row].length) addTopologies(panel, branch);
  addValues(panel, ["branch", ...Object.keys(data.columns)].map(name => [name, cell(name, branch)]));
}
