// A view of the matrix, in which characters are ordered, weighted or left out, and taxa left out.
//
// Each change goes into the request's fields, and the view is then fetched anew. So it shows what
// the service would use, from the file's commands and the form together.

import { json } from "./api.js";
import { byId, count, element, fill, reporting } from "./dom.js";
import { COST_CONTROLS, costs, edits, matrixEvents, storedAlignment, undoEdits } from "./inputs.js";

const [ROWS, COLUMNS] = [100, 40];

let turn = 0;
let shown = null;

function pages(total, size) {
  const firsts = Array.from({ length: Math.ceil(total / size) }, (_, page) => page * size + 1);
  return firsts.map((first) => new Option(`${first}–${Math.min(first + size - 1, total)}`, first));
}

function toggle(isOpen) {
  turn += 1;
  byId("matrix-view").hidden = !isOpen;
  byId("show-matrix").ariaExpanded = isOpen;
}

async function open() {
  const read = await storedAlignment();
  fill(byId("first_site"), pages(read.site_count, COLUMNS));
  fill(byId("first_taxon"), pages(read.taxa.length, ROWS));
  byId("cells").replaceChildren();
  toggle(true);
  byId("matrix-title").focus();
  await load();
}

async function load() {
  if (byId("matrix-view").hidden) return;
  const startedTurn = (turn += 1);
  const read = await storedAlignment();
  const [firstSite, firstTaxon] = ["first_site", "first_taxon"].map((id) => Number(byId(id).value));
  const window = { first_site: firstSite, first_taxon: firstTaxon, rows: ROWS, columns: COLUMNS };
  const fields = { alignment_id: read.alignment_id, ...costs(), concavity: "", extended_weights: "false", ...window };
  const reply = await json("POST", "cells", fields);
  if (startedTurn !== turn) return;
  const isSameWindow = byId("cells").firstChild && shown.firstSite === firstSite && shown.firstTaxon === firstTaxon;
  shown = { ...reply, firstSite, firstTaxon };
  if (!isSameWindow) byId("cells").replaceChildren(table());
  update(read);
}

const reload = reporting("reset-matrix", load, { takesFocus: false });

function setWeight(site, weight) {
  edits.weights = shown.site_weights.with(site - 1, weight);
  shown.site_weights = edits.weights;
  byId("exclude_sites").value = ""; // Those sites have weight 0 by now.
  reload();
}

function setTaxon(taxon, isUsed) {
  const others = shown.excluded_taxa.filter((name) => name !== taxon);
  shown.excluded_taxa = edits.taxa = isUsed ? others : [...others, taxon];
  byId("exclude_taxa").value = edits.taxa.join(", ");
  reload();
}

function table() {
  const sites = shown.site_types.map((_, column) => shown.firstSite + column);
  const input = (label, properties, change) => {
    const made = element("input", { ariaLabel: label, ...properties });
    made.onchange = () => change(made);
    return made;
  };
  const controls = (title, className, make) =>
    element("tr", { className }, element("th", { scope: "row" }, title), ...sites.map((site) => element("td", {}, make(site))));
  const checkbox = { type: "checkbox" };
  const heading = (site, column) => {
    const name = shown.character_labels?.[column] ?? "";
    return element("th", { scope: "col", title: name }, element("span", {}, name), String(site));
  };
  const head = [
    element("tr", {}, element("th", { scope: "col" }, "Character"), ...sites.map(heading)),
    controls("In use", "used", (site) => input(`Use character ${site}`, checkbox, (box) => setWeight(site, Number(box.checked)))),
    controls("Ordered", "ordered", (site) =>
      input(`Order character ${site}`, checkbox, (box) => {
        edits.types.set(site, box.checked ? "ordered" : "unordered");
        reload();
      })),
    controls("Weight", "weight", (site) =>
      input(`Weight of character ${site}`, { inputMode: "decimal" }, (box) => {
        const weight = Number(box.value);
        if (box.value.trim() && weight >= 0 && weight < Infinity) setWeight(site, weight);
        else box.value = shown.site_weights[site - 1];
      })),
  ];
  const rows = shown.taxa.map((taxon, row) => {
    const box = input(`Use ${taxon}`, checkbox, () => setTaxon(taxon, box.checked));
    const cells = shown.cells[row].map((cell, column) => element("td", { title: shown.state_labels?.[column][cell] ?? "" }, cell));
    return element("tr", {}, element("th", { scope: "row" }, element("label", {}, box, " ", taxon)), ...cells);
  });
  const columns = element("colgroup", {}, ...["", ...sites].map(() => element("col", {})));
  return element("table", {}, columns, element("thead", {}, ...head), element("tbody", {}, ...rows));
}

// The controls stay in place, so that the keyboard's focus does.
function update(read) {
  const all = (selector) => [...byId("cells").querySelectorAll(selector)];
  const weights = shown.site_weights.slice(shown.firstSite - 1);
  all("col").slice(1).forEach((column, at) => column.classList.toggle("unused", !weights[at]));
  all(".used input").forEach((box, at) => (box.checked = weights[at] > 0));
  all(".weight input").forEach((box, at) => box === document.activeElement || (box.value = weights[at]));
  all(".ordered input").forEach((box, at) => {
    const type = shown.site_types[at];
    const isOther = !["ordered", "unordered"].includes(type);
    Object.assign(box, { checked: type === "ordered", indeterminate: isOther, disabled: type === "continuous" });
    box.title = type.replace("_", " ");
  });
  const excluded = new Set(shown.excluded_taxa);
  all("tbody input").forEach((box, row) => {
    box.checked = !excluded.has(shown.taxa[row]);
    box.closest("tr").classList.toggle("unused", !box.checked);
  });
  const taxa = count(read.taxa.length - excluded.size, "taxon", "taxa");
  const characters = count(shown.site_weights.filter(Boolean).length, "character");
  byId("matrix-status").textContent = `${taxa} and ${characters} are in use. Changes here apply to the next run.`;
}

export const closeMatrix = () => toggle(false);

export function setUpMatrix() {
  byId("show-matrix").onclick = reporting("alignment", () => (byId("matrix-view").hidden ? open() : closeMatrix()));
  byId("hide-matrix").onclick = () => {
    closeMatrix();
    byId("show-matrix").focus();
  };
  byId("reset-matrix").onclick = () => {
    undoEdits();
    reload();
  };
  for (const id of ["first_site", "first_taxon", "step_matrix", "commands", ...COST_CONTROLS]) {
    byId(id).addEventListener("change", reload);
  }
  matrixEvents.addEventListener("replaced", closeMatrix);
}
