// Shows one of several trees, with a character or the changes on it.
//
// A view is {title, fields, newick, jobId}. `fields` pick its tree in a request for a figure.
// A consensus also has its `trees`, and shows only the changes that all of them have.

import { call, jobPath } from "./api.js";
import { byId, download, element, fill, reporting } from "./dom.js";

const MOST_CHARACTERS = 5000;
const NEXUS_OF = (id) => `${jobPath(id)}/result?format=nexus`;

let shown = { views: [], data: null, svg: "" };
let turn = 0;

export const currentView = () => shown.views[byId("which").selectedIndex];

// The fields that name the alignment and its costs, or null if the service doesn't have it.
export const currentData = () => shown.data;

export function hideTrees() {
  turn += 1;
  byId("viewer").hidden = true;
}

export async function showTrees(views, read, costs, provenance) {
  shown = { views, data: read && { ...costs, alignment_id: read.alignment_id }, svg: "" };
  fill(byId("which"), views.map((view) => new Option(view.title)));
  fill(byId("character"), [new Option("None", ""), ...(read ? characterOptions(read) : [])]);
  byId("tracing").hidden = byId("supporting").hidden = !read;
  byId("methods").replaceChildren();
  addMethods(provenance);
  byId("figure").replaceChildren();
  byId("viewer").hidden = false;
  await draw();
}

export async function addTree(view, provenance) {
  shown.views.push(view);
  byId("which").append(new Option(view.title));
  byId("which").selectedIndex = shown.views.length - 1;
  addMethods(provenance);
  await draw();
}

function addMethods({ methods, references }) {
  const works = element("p", { className: "quiet" }, references.join(" "));
  byId("methods").append(element("p", {}, methods), works);
}

function characterOptions(read) {
  const sites = read.site_classes.map((_, index) => index + 1);
  const varying = sites.filter((site) => read.site_classes[site - 1] !== "constant");
  return (sites.length > MOST_CHARACTERS ? varying.slice(0, MOST_CHARACTERS) : sites).map((site) => {
    const name = read.character_labels?.[site - 1] ?? `(${read.site_classes[site - 1]})`;
    return new Option(`${site} ${name}`, site);
  });
}

async function draw() {
  const [own, view] = [(turn += 1), currentView()];
  const options = shown.data && {
    ...shown.data,
    character: byId("character").value,
    style: byId("style").value,
    changes: byId("changes").checked,
  };
  byId("previous").disabled = byId("next").disabled = shown.views.length < 2;
  document.querySelector("[data-download=newick]").hidden = !view.newick;
  document.querySelector("[data-download=nexus]").hidden = !view.jobId;
  const isMapped = view.trees && (options?.changes || options?.character);
  const tree = isMapped ? { tree: view.trees.join("\n"), common: true, support_tree: view.newick } : view.fields;
  const svg = await (await call("POST", "figure", { ...options, ...tree })).text();
  if (own !== turn) return;
  shown.svg = svg;
  const picture = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
  // A small tree may grow, and a large one shrinks a little before it scrolls.
  const width = Number(picture.getAttribute("width"));
  picture.style.cssText = `width: 100%; height: auto; min-width: ${0.6 * width}px; max-width: ${1.2 * width}px`;
  byId("figure").replaceChildren(picture);
}

async function save(format) {
  const view = currentView();
  if (format === "svg") download("tree.svg", shown.svg, "image/svg+xml");
  if (format === "newick") download("tree.nwk", `${view.newick}\n`, "text/plain");
  if (format === "nexus") download("trees.nex", await (await call("GET", NEXUS_OF(view.jobId))).text(), "text/plain");
}

export function setUpViewer() {
  const redraw = reporting("which", draw);
  const step = (by) => () => {
    const which = byId("which");
    which.selectedIndex = (which.selectedIndex + by + which.length) % which.length;
    redraw();
  };
  for (const id of ["which", "character", "style", "changes"]) byId(id).onchange = redraw;
  byId("previous").onclick = step(-1);
  byId("next").onclick = step(1);
  for (const button of document.querySelectorAll("[data-download]")) {
    button.onclick = reporting("which", () => save(button.dataset.download));
  }
}
