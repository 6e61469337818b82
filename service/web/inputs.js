// The form: its files, its settings, and what the service read.

import { json, Problem } from "./api.js";
import { byId, count, element, fill, listItems, reporting } from "./dom.js";
import { MORPHOLOGY, simulatedDna } from "./examples.js";

const READING = ["datatype", "matrix", "header", "alignment_format", "encoding"];
const files = new Map();
let reading = null; // The promise of the stored alignment, until the input changes.
let wantedOutgroup = "";

export const COST_CONTROLS = [
  "model", "gaps", "polymorphism", "rescale_continuous", "assumptions", "concavity", "extended_weights",
  "exclude_taxa", "exclude_sites",
];

export const values = (names) => Object.fromEntries(names.map((name) => [name, byId(name).value.trim()]));

// A file is sent as it is, since only the service knows its encoding.
export const content = (name) => files.get(name) ?? byId(name).value;

export const costs = () => ({
  ...values(COST_CONTROLS),
  step_matrix: files.get("step_matrix") ?? byId("step_matrix").value.trimEnd(),
});

export const outgroup = () => (byId("outgroup").value ? [byId("outgroup").value] : undefined);

export function storedAlignment() {
  if (reading) return reading;
  const alignment = content("alignment");
  if (!alignment) throw new Problem("Give a matrix first, or try an example.", "alignment");
  const own = json("POST", "alignments", { alignment, ...values(READING) });
  own.then(
    (read) => reading === own && showSummary(read),
    () => reading === own && forget(),
  );
  return (reading = own);
}

// Takes up the alignment and the settings of a job that was opened by its link.
export function adopt(read, settings) {
  reading = Promise.resolve(read);
  wantedOutgroup = [settings.outgroup ?? ""].flat()[0];
  for (const name of [...COST_CONTROLS, "effort", "time_limit", "seed", "step_matrix"]) {
    const isList = name.startsWith("exclude") && Array.isArray(settings[name]);
    if (isList || ["string", "number", "boolean"].includes(typeof settings[name])) byId(name).value = settings[name];
  }
  showSummary(read);
}

function forget() {
  reading = null;
  byId("summary").hidden = true;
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
  const select = byId("outgroup");
  const chosen = select.value || wantedOutgroup;
  fill(select, [new Option("None", ""), ...read.taxa.map((taxon) => new Option(taxon, taxon))]);
  select.value = read.taxa.includes(chosen) ? chosen : "";
}

const reread = reporting(
  "alignment",
  async () => {
    forget();
    if (content("alignment")) await storedAlignment();
  },
  { takesFocus: false },
);

function take(name, file) {
  if (!file) return;
  files.set(name, file);
  byId(name).value = "";
  byId(name).placeholder = `${file.name} (${count(file.size, "byte")})`;
  if (name === "alignment") reread();
}

function setUpFileField(zone) {
  const name = zone.dataset.for;
  const [area, picker] = [byId(name), byId(`${name}-file`)];
  const hint = area.placeholder;
  zone.querySelector("[data-choose]").onclick = () => picker.click();
  picker.onchange = () => {
    take(name, picker.files[0]);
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
  // A file that misses its field is the matrix, and must not replace the page.
  document.ondragover = (event) => event.preventDefault();
  document.ondrop = (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    take(event.target.closest(".drop")?.dataset.for ?? "alignment", event.dataTransfer.files[0]);
  };
  let typing;
  byId("alignment").addEventListener("input", () => {
    forget();
    clearTimeout(typing);
    typing = setTimeout(() => reading || reread(), 300);
  });
  for (const name of READING) byId(name).onchange = reread;
  const load = (text, root) => {
    wantedOutgroup = root;
    byId("alignment").value = text;
    byId("alignment").dispatchEvent(new Event("input"));
  };
  byId("example-morphology").onclick = () => load(MORPHOLOGY, "Pond worm");
  byId("example-dna").onclick = () => load(simulatedDna(), "");
  byId("key").value = sessionStorage.getItem("key") ?? "";
  byId("key").addEventListener("change", () => {
    sessionStorage.setItem("key", byId("key").value);
    reread(); // Each key has its own alignments.
  });
}
