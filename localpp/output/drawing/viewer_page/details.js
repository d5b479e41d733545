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

const percent = share => `${(100 * share).toFixed(0)}%`;

function supportInWords(branch) {
  const support = cell(data.support, branch);
  if (typeof support !== "number") return [];
  const name = {[data.posterior]: "Local posterior", label: "The tree's own label is"}[data.support] ?? data.support;
  const roundsUp = isWeak(branch) && +cellText(support, data.support) >= state.threshold;
  return [`${name} ${cellText(support, data.support, roundsUp ? 4 : 2)}${isWeak(branch) ? `: weak, being below ${state.threshold}` : ""}`];
}

function lengthsInWords(branch) {
  return data.units.flatMap(([unit, name]) => {
    const [length, low, high] = data.lengthColumns[unit].map(column => cellText(cell(column, branch), column));
    const interval = low && high ? ` (95%: ${low} to ${high})` : "";
    const bound = branch.bounded.includes(unit) ? "; the genes bound it only from below" : "";
    const before = unit === "coalescent" && "calibrated" in data.lengthColumns ? " before calibration" : "";
    return length ? [`${length} ${name}${before}${interval}${bound}`] : [];
  });
}

// A line for each of these columns that the branch has.
const inWords = (branch, phrases) => Object.entries(phrases)
  .filter(([column]) => typeof cell(column, branch) === "number")
  .map(([column, phrase]) => phrase(cell(column, branch)));

function addSummary(panel, branch) {
  const answers = {
    Support: supportInWords(branch),
    Length: lengthsInWords(branch),
    Caution: String(cell("note", branch) ?? "").split(data.noteSeparator).filter(Boolean).map(sentence),
    Evidence: inWords(branch, {
      effective_genes: genes => `${genes.toFixed(0)} effective genes`,
      gcf: share => `${percent(share / 100)} of decisive genes have the branch`,
      scf: share => `${percent(share / 100)} of decisive sites favour it`,
      bootstrap: share => `${percent(share / 100)} of bootstrap replicates have it`,
      polytomy_p: p => `A polytomy is ${p < 0.05 ? "" : "not "}rejected (p ${p < 1e-4 ? "< 0.0001" : `= ${cellText(p)}`})`,
    }),
    Conflict: inWords(branch, {
      discordance_ils: share => `${percent(share)} of quartets differ by lineage sorting`,
      discordance_error: share => `${percent(share)} differ by gene tree error`,
    }),
  };
  const list = add(panel, "dl");
  for (const [question, lines] of Object.entries(answers).filter(([, lines]) => lines.length)) {
    add(list, "dt", question);
    for (const text of lines) add(list, "dd", text, question.toLowerCase());
  }
}

function addActions(panel, node, actions) {
  const row = add(panel, "div", "", "group");
  if (node.children.length) add(row, "button", node.folded ? "Unfold" : "Fold").onclick = () => actions.toggleFold(node);
  ["", ...data.palette].forEach((colour, number) => {
    const swatch = add(row, "button", "", "swatch");
    swatch.title = swatch.ariaLabel = colour ? `Give it colour ${number}` : "No colour of its own";
    swatch.ariaPressed = node.clade?.colour === colour;
    swatch.style.background = colour || "white";
    swatch.onclick = () => actions.colour(node, colour);
  });
}

function showDetails(panel, node, actions) {
  const wasOpen = panel.querySelector("#values")?.open ?? false;
  panel.replaceChildren();
  panel.className = data.italic ? "italic" : "";
  if (!node) return;
  if (node.children.length) add(panel, "h2", `${cladeName(node)} (${node.taxa} taxa)`);
  else add(panel, "h2", node.name, "taxa");
  if (node !== root) addActions(panel, node, actions);
  if (!node.children.length) return addValues(panel, data.units.map(([unit, name]) => [name, node.lengths[unit] ?? null]));
  // The two edges of a root are one branch.
  const twins = node.parent === root && root.row === null && root.children.length === 2 ? root.children : [node];
  const branch = twins.find(twin => twin.row !== null);
  if (!branch) return void add(panel, "p", "No internal branch of the unrooted tree lies here.");
  addSummary(panel, branch);
  if (data.groups[branch.row].length) addTopologies(panel, branch);
  const values = Object.assign(add(panel, "details"), {id: "values", open: wasOpen});
  add(values, "summary", "Its row of the table");
  addValues(values, ["branch", ...Object.keys(data.columns)].map(name => [name, cell(name, branch)]));
}
