// The form: its files, its settings, and what the service read.

import { json, Problem } from "./api.js";
import { byId, count, element, fill, listItems, reporting } from "./dom.js";
import { MORPHOLOGY, simulatedDna } from "./examples.js";

const READING = ["datatype", "matrix", "header", "alignment_format", "encoding"];
const files = new Map();
let reading = null; // The promise of the stored alignment, until the input changes.
let wantedOutgroup = [];

// What was changed in the view of the matrix. The rest stays as the file has it.
export const edits = { types: new Map(), weights: undefined, taxa: undefined };

// Fires "replaced" when the matrix changes.
export const matrixEvents = new EventTarget();

export const SEARCH_CONTROLS = ["effort", "time_limit", "seed", "max_trees", "collapse_rule"];
export const COST_CONTROLS = [
  "model", "gaps", "polymorphism", "rescale_continuous", "assumptions", "concavity", "extended_weights",
  "exclude_taxa", "exclude_sites",
];

export const values = (names) => Object.fromEntries(names.map((name) => [name, byId(name).value.trim()]));

// A file is sent as it is, since only the service knows its encoding.
export const content = (name) => files.get(name) ?? byId(name).value;

export const costs = () => ({
  ...values(COST_CONTROLS),
  ...(edits.taxa && { exclude_taxa: edits.taxa }),
  step_matrix: files.get("step_matrix") ?? byId("step_matrix").value.trimEnd(),
  commands: content("commands"),
  weights: edits.weights,
  partitions: edits.types.size ? partitions() : undefined,
});

function partitions() {
  const sitesOf = (model) => [...edits.types].filter(([, type]) => type === model).map(([site]) => site);
  return [...new Set(edits.types.values())].map((model) => ({ sites: sitesOf(model).join(" "), model }));
}

export function undoEdits() {
  Object.assign(edits, { types: new Map(), weights: undefined, taxa: undefined });
  byId("exclude_taxa").value = byId("exclude_sites").value = "";
}

export function outgroup() {
  const taxa = [...byId("outgroup").selectedOptions].map((option) => option.value);
  return taxa.length ? taxa : undefined;
}

export function setOutgroup(taxa) {
  const wanted = new Set(taxa);
  for (const option of byId("outgroup").options) option.selected = wanted.has(option.value);
  byId("clear-outgroup").hidden = !outgroup();
}

export const supports = () => [...byId("support").querySelectorAll(":checked")].map((box) => box.value);

export function storedAlignment() {
  if (reading) return reading;
  const alignment = content("alignment");
  if (!alignment) throw new Problem("Give a matrix first, or try an example.", "alignment");
  const pending = json("POST", "alignments", { alignment, ...values(READING) });
  pending.then(
    (read) => reading === pending && showSummary(read),
    () => reading === pending && forget(),
  );
  return (reading = pending);
}

// Takes up the alignment and the settings of a job that was opened by its link.
export function adopt(read, settings) {
  reading = Promise.resolve(read);
  wantedOutgroup = [settings.outgroup ?? []].flat();
  for (const name of [...COST_CONTROLS, ...SEARCH_CONTROLS, "replicates", "step_matrix", "commands"]) {
    const parts = [settings[name] ?? ""].flat();
    if (parts.every((part) => typeof part !== "object")) byId(name).value = parts.join(",");
  }
  for (const box of settings.support ? byId("support").elements : []) box.checked = `${settings.support}`.includes(box.value);
  if (Array.isArray(settings.exclude_taxa)) edits.taxa = settings.exclude_taxa;
  if (Array.isArray(settings.weights)) edits.weights = settings.weights;
  for (const { sites, model } of Array.isArray(settings.partitions) ? settings.partitions : []) {
    if (model && /^[0-9 ]+$/.test(sites)) for (const site of `${sites}`.split(" ")) edits.types.set(Number(site), model);
  }
  showSummary(read);
}

function forget() {
  reading = null;
  byId("summary").hidden = byId("show-matrix").hidden = true;
}

// The settings for the previous matrix don't apply to a new one.
function replace() {
  if (byId("outgroup").length) {
    undoEdits();
    byId("outgroup").replaceChildren();
    setOutgroup([]);
  }
  forget();
  matrixEvents.dispatchEvent(new Event("replaced"));
}

function showSummary(read) {
  const kind = read.datatype === "dna" ? "DNA" : read.datatype;
  const size = `${count(read.taxa.length, "taxon", "taxa")}, ${count(read.site_count, `${kind} character`)}`;
  const trees = read.tree_count ? `, ${count(read.tree_count, "tree")}` : "";
  const applied = read.assumptions.length ? `Applied from the file: ${read.assumptions.join("; ")}.` : "";
  fill(byId("summary"), [
    element("strong", {}, `${read.format.toUpperCase()}: ${size} (${read.informative_sites} informative)${trees}`),
    element("p", { className: "quiet", hidden: !applied }, applied),
    fill(element("ul", { className: "warnings" }), listItems(read.warnings)),
    element("details", {}, element("summary", {}, "Taxa"), fill(element("ol", {}), listItems(read.taxa))),
  ]).hidden = false;
  byId("show-matrix").hidden = false;
  const chosen = outgroup() ?? wantedOutgroup;
  fill(byId("outgroup"), read.taxa.map((taxon) => new Option(taxon, taxon)));
  setOutgroup(chosen);
  wantedOutgroup = [];
}

const reread = reporting(
  "alignment",
  async () => {
    forget();
    if (content("alignment")) await storedAlignment();
  },
  { takesFocus: false },
);

// Several files are the genes of one matrix.
function take(name, [file, ...more]) {
  if (!file) return;
  const areGenes = name === "alignment" && more.length > 0;
  files.set(name, areGenes ? [file, ...more] : file);
  byId(name).value = "";
  byId(name).placeholder = `${file.name} ${areGenes ? `and ${count(more.length, "more file")}` : `(${count(file.size, "byte")})`}`;
  if (name !== "alignment") return;
  replace();
  reread();
}

function setUpFileField(zone) {
  const name = zone.dataset.for;
  const [area, picker] = [byId(name), byId(`${name}-file`)];
  const hint = area.placeholder;
  zone.querySelector("[data-choose]").onclick = () => picker.click();
  picker.onchange = () => {
    take(name, picker.files);
    picker.value = "";
  };
  area.addEventListener("input", () => {
    files.delete(name);
    area.placeholder = hint;
  });
  zone.ondragover = () => zone.classList.add("over");
  zone.ondragleave = zone.ondrop = () => zone.classList.remove("over");
}

export function setUpInputs() {
  document.querySelectorAll(".drop").forEach(setUpFileField);
  // A file dropped outside any field is the matrix, and must not replace the page.
  document.ondragover = (event) => event.preventDefault();
  document.ondrop = (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    take(event.target.closest(".drop")?.dataset.for ?? "alignment", event.dataTransfer.files);
  };
  let typing;
  byId("alignment").addEventListener("input", () => {
    replace();
    clearTimeout(typing);
    typing = setTimeout(() => reading || reread(), 300);
  });
  for (const name of READING) {
    byId(name).onchange = () => {
      replace();
      reread();
    };
  }
  byId("exclude_taxa").addEventListener("input", () => (edits.taxa = undefined));
  byId("outgroup").addEventListener("change", () => setOutgroup(outgroup() ?? []));
  byId("clear-outgroup").onclick = () => {
    setOutgroup([]);
    byId("outgroup").dispatchEvent(new Event("change"));
    byId("outgroup").focus();
  };
  const load = (text, root) => {
    wantedOutgroup = root;
    byId("alignment").value = text;
    byId("alignment").dispatchEvent(new Event("input"));
  };
  byId("example-morphology").onclick = () => load(MORPHOLOGY, ["Pond worm"]);
  byId("example-dna").onclick = () => load(simulatedDna(), []);
  byId("key").value = sessionStorage.getItem("key") ?? "";
  byId("key").addEventListener("change", () => {
    sessionStorage.setItem("key", byId("key").value);
    reread(); // Each key has its own alignments.
  });
}
