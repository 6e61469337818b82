// Describes the selected branch of the figure, and lists the changes on all branches.

import { json } from "./api.js";
import { byId, count, element, fill, listItems } from "./dom.js";
import { figureNodes, taxaBelow } from "./explorer.js";
import { SUPPORTS } from "./views.js";

const [MOST_OF_A_BRANCH, MOST_IN_ALL] = [200, 3000];

let drawn = null; // The view, its figure's tree and costs, and the promise of its reconstruction.
let turn = 0;

export function setDrawn(view, fields) {
  drawn = { view, fields, reconstruction: null };
  turn += 1;
  byId("change-table").replaceChildren();
}

// Its nodes are numbered as the figure's are.
function reconstruction() {
  const current = drawn;
  current.reconstruction ??= json("POST", "reconstruct", current.fields).catch((error) => {
    current.reconstruction = null;
    throw error;
  });
  return current.reconstruction;
}

function nameOf(node) {
  const taxa = taxaBelow(node);
  return taxa.length <= 3 ? taxa.join(", ") : `${taxa[0]} to ${taxa.at(-1)} (${taxa.length} taxa)`;
}

function changesAt(found, node) {
  const { synapomorphies, parent } = found.nodes[node];
  return synapomorphies.map(({ site, state, unique }) => {
    const names = found.state_labels?.[site - 1] ?? {};
    const spell = (states) => (/^[^.]+$/.test(states) && names[states[0]] ? [...states].map((symbol) => names[symbol] ?? symbol).join(" or ") : states);
    const start = parent === null ? "the ancestor’s" : spell(found.nodes[parent].states[site - 1]);
    const label = found.character_labels?.[site - 1];
    return `${site}${label ? ` ${label}` : ""}: ${start} → ${spell(state)}${unique ? " (unique)" : ""}`;
  });
}

// After rerooting, a clade may be the complement of the one whose support was measured.
function atBranch(entries, node) {
  const [inside, everyone] = [new Set(taxaBelow(node)), taxaBelow(0).length];
  return (entries ?? []).filter(({ taxa }) =>
    (taxa.length === inside.size && taxa.every((taxon) => inside.has(taxon))) ||
    (taxa.length === everyone - inside.size && !taxa.some((taxon) => inside.has(taxon))));
}

export async function describeBranch(node) {
  const startedTurn = (turn += 1);
  byId("branch").hidden = node === null;
  if (node === null) return;
  const [clade] = atBranch(drawn.view.clades, node);
  const supports = Object.entries(clade?.supports ?? {}).filter(([, value]) => value !== null);
  const guests = atBranch(drawn.view.attachments, node).map(({ taxon, position }) => `${taxon} (${position === "node" ? "within" : "as sister"})`);
  const facts = [
    supports.map(([name, value]) => `${SUPPORTS[name]} ${Number(value.toFixed(name === "bremer" ? 5 : 0))}`).join(", "),
    clade?.constrained && "This group was required.",
    guests.length && `Can attach here: ${guests.join(", ")}.`,
  ];
  byId("branch-title").textContent = nameOf(node);
  byId("go-up").disabled = !figureNodes()[node].parent;
  fill(byId("branch-facts"), facts.filter(Boolean).map((text) => element("p", {}, text)));
  if (!drawn.fields) return;
  const changes = changesAt(await reconstruction(), node);
  if (startedTurn !== turn) return;
  const more = changes.length > MOST_OF_A_BRANCH ? ["…"] : [];
  byId("branch-facts").append(
    element("p", {}, changes.length ? `${count(changes.length, "unambiguous change")}:` : "No unambiguous change."),
    fill(element("ul", {}), listItems([...changes.slice(0, MOST_OF_A_BRANCH), ...more])),
  );
}

export async function listChanges() {
  const current = drawn;
  if (!byId("change-list").open || !current?.fields) return;
  const found = await reconstruction();
  if (current !== drawn) return;
  const rows = [];
  let listed = 0;
  for (const { id, synapomorphies } of found.nodes) {
    if (!synapomorphies.length || (listed += synapomorphies.length) > MOST_IN_ALL) continue;
    const changes = fill(element("ul", {}), listItems(changesAt(found, id)));
    rows.push(element("tr", {}, element("th", { scope: "row" }, nameOf(id)), element("td", {}, changes)));
  }
  const rest = listed > MOST_IN_ALL ? " The first are listed here, and all are among the analysis’s files." : "";
  fill(byId("change-table"), [
    element("p", { className: "quiet" }, `${count(listed, "unambiguous change")}.${rest}`),
    fill(element("table", {}), rows),
  ]);
}
