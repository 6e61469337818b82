// Shows one of a result's views. The figure and every download come from the same request.

import { call } from "./api.js";
import { describeBranch, listChanges, setDrawn } from "./branches.js";
import { byId, download, element, fill, listItems, reporting } from "./dom.js";
import { setUpExplorer, showFigure, taxaBelow } from "./explorer.js";
import { outgroup, setOutgroup, values } from "./inputs.js";

const MOST_CHARACTERS = 5000;
const SUFFIXES = { newick: "nwk", nexus: "nex" };

let shown = { views: [] };
let request = null;
let chosen = null;
let turn = 0;

export function hideTrees() {
  turn += 1;
  byId("viewer").hidden = true;
  byId("figure").replaceChildren();
  byId("character").replaceChildren();
  byId("which").replaceChildren();
  byId("find").value = byId("found").textContent = "";
}

// `data` is {read, costs}, unless the service no longer has the matrix. The views are rooted on
// `rootedOn`, or have `fixedRoot` if the costs place it. A later result of the job keeps the view.
export async function showTrees(views, { data, provenance, rootedOn, fixedRoot }) {
  const title = byId("which").value;
  shown = { views, rootedOn, fixedRoot, data: data && { ...data.costs, alignment_id: data.read.alignment_id } };
  fill(byId("which"), views.map((view) => new Option(view.title)));
  byId("which").selectedIndex = Math.max(views.findIndex((view) => view.title === title), 0);
  if (!byId("character").length) fill(byId("character"), [new Option("None", ""), ...(data ? characterOptions(data.read) : [])]);
  const works = element("p", { className: "quiet" }, provenance.references.join(" "));
  fill(byId("methods"), [element("p", {}, provenance.methods), works]);
  byId("previous").disabled = byId("next").disabled = views.length < 2;
  byId("root-here").hidden = Boolean(fixedRoot);
  byId("viewer").hidden = false;
  await redraw();
}

function characterOptions(read) {
  const sites = read.site_classes.map((_, index) => index + 1);
  const varying = sites.filter((site) => read.site_classes[site - 1] !== "constant");
  return (sites.length > MOST_CHARACTERS ? varying.slice(0, MOST_CHARACTERS) : sites).map((site) => {
    const name = read.character_labels?.[site - 1] ?? `(${read.site_classes[site - 1]})`;
    return new Option(`${site} ${name}`, site);
  });
}

function aboutRoot(view, taxa, isRerooted) {
  if (shown.fixedRoot) return "The costs of the changes placed the root.";
  if (isRerooted && taxa?.length) return "The root was moved for display. Run the analysis again to have it in the report.";
  if (view.isRootArbitrary) return "No outgroup was named, so this root, on the first taxon, is only for display.";
  return shown.rootedOn && !outgroup() ? "The root is that of the last run." : "";
}

async function draw() {
  if (byId("viewer").hidden) return;
  const [startedTurn, view] = [(turn += 1), shown.views[byId("which").selectedIndex]];
  const hasMatrix = Boolean(shown.data) && !view.bare;
  const isRerooted = !shown.fixedRoot && Boolean(outgroup()) && `${outgroup().toSorted()}` !== `${shown.rootedOn?.toSorted()}`;
  const taxa = isRerooted ? outgroup().filter((taxon) => !view.dropped?.includes(taxon)) : undefined;
  byId("figure").ariaBusy = true;
  try {
    const { support_tree: supports, ...tree } = await view.fields({ hasMatrix, isRerooted, threshold: byId("threshold").value });
    const mapped = { ...(hasMatrix && shown.data), ...tree, ...(taxa?.length && { outgroup: taxa }) };
    const characters = hasMatrix && { ...values(["character", "style"]), changes: byId("changes").checked };
    const fields = { ...mapped, ...characters, ...values(["min_support", "width"]), support_tree: supports };
    const reply = await call("POST", "figure", fields);
    const svg = await reply.text();
    if (startedTurn !== turn) return;
    request = fields;
    for (const control of document.querySelectorAll("[data-needs-matrix]")) control.hidden = !hasMatrix;
    byId("majority").hidden = !view.hasThreshold;
    byId("about").textContent = `${view.about ?? ""} ${aboutRoot(view, taxa, isRerooted)}`.trim();
    showWarnings(reply);
    setDrawn(view, hasMatrix ? mapped : null);
    showFigure(svg);
  } catch (error) {
    if (startedTurn !== turn) return;
    // The old figure must not be mistaken for the one that was requested.
    request = null;
    byId("figure").replaceChildren();
    byId("branch").hidden = true;
    throw error;
  } finally {
    if (startedTurn === turn) byId("figure").ariaBusy = false;
  }
  await listChanges();
}

const redraw = reporting("which", draw, { takesFocus: false });

function showWarnings(reply) {
  const said = new Set([...byId("result-warnings").children].map((item) => item.textContent));
  const warnings = JSON.parse(reply.headers.get("Fewsteps-Warnings") ?? "[]");
  fill(byId("figure-warnings"), listItems(warnings.filter((text) => !said.has(text))));
}

async function save(format) {
  if (!request) return;
  const reply = await call("POST", `figure?format=${format}`, { ...request, dpi: format === "png" ? "300" : "" });
  showWarnings(reply);
  download(`tree.${SUFFIXES[format] ?? format}`, await reply.blob());
}

function rootHere() {
  const [inside, everyone] = [new Set(taxaBelow(chosen)), taxaBelow(0)];
  const names = new Set(everyone.filter((taxon) => inside.has(taxon) === 2 * inside.size <= everyone.length));
  setOutgroup([...names]);
  byId("figure").focus();
  redraw();
}

export function setUpViewer() {
  const step = (by) => () => {
    const which = byId("which");
    which.selectedIndex = (which.selectedIndex + by + which.length) % which.length;
    redraw();
  };
  for (const id of ["which", "character", "style", "changes", "min_support", "width", "threshold", "outgroup"]) {
    byId(id).addEventListener("change", redraw);
  }
  byId("threshold").oninput = () => (byId("percent").value = byId("threshold").value);
  byId("previous").onclick = step(-1);
  byId("next").onclick = step(1);
  byId("root-here").onclick = rootHere;
  byId("change-list").ontoggle = reporting("which", listChanges);
  const describe = reporting("root-here", describeBranch, { takesFocus: false });
  setUpExplorer((node) => {
    chosen = node;
    return node === null ? describeBranch(node) : describe(node);
  });
  for (const button of document.querySelectorAll("[data-download]")) {
    button.onclick = reporting("which", () => save(button.dataset.download));
  }
}
