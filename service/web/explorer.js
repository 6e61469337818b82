// Zooms, pans and searches the figure, and tells which branch is chosen.
//
// Panning is native scrolling and zooming is a transform, so a large tree is laid out once.

import { byId, count, element } from "./dom.js";

const SVG = "http://www.w3.org/2000/svg";
const [LARGEST_FIT, LARGEST_ZOOM, REACH, DRAG] = [1.25, 6, 10, 4];

let picture = null;
let size = [1, 1];
let scale = 1;
let isFitted = true;
let nodes = [];
let chosen = null;
let onChoice = () => {};

const frame = () => byId("figure");
const widthFit = () => Math.min((frame().clientWidth - 2) / size[0], LARGEST_FIT);
const wholeFit = () => Math.min(widthFit(), (parseFloat(getComputedStyle(frame()).maxHeight) - 4) / size[1]);

// Each node's {parent, left, right, y, name}, in preorder. A clade is a run of them.
export const figureNodes = () => nodes;

export function taxaBelow(node) {
  const taxa = [];
  for (let next = node; next === node || nodes[next]?.parent >= node; next += 1) {
    if (nodes[next].name !== undefined) taxa.push(nodes[next].name);
  }
  return taxa;
}

export function showFigure(svg) {
  const isNew = !frame().firstChild;
  picture = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
  size = ["width", "height"].map((name) => Number(picture.getAttribute(name)));
  nodes = [];
  for (const branch of picture.querySelectorAll("path[data-node]")) {
    const [left, y, right] = branch.getAttribute("d").match(/-?[0-9.]+/g).map(Number);
    nodes[branch.dataset.node] = { parent: Number(branch.dataset.parent), left, right, y };
  }
  for (const text of picture.querySelectorAll("text[data-node]")) {
    Object.assign(nodes[text.dataset.node], { name: text.textContent, text });
  }
  const { scrollLeft, scrollTop } = frame();
  frame().replaceChildren(element("div", {}, picture));
  setScale(isNew || isFitted ? widthFit() : scale, isNew || isFitted);
  frame().scrollTo(scrollLeft, scrollTop);
  choose(null);
}

function setScale(wanted, fitted = false) {
  [scale, isFitted] = [Math.min(Math.max(wanted, wholeFit()), LARGEST_ZOOM), fitted];
  picture.style.transform = `scale(${scale})`;
  Object.assign(picture.parentNode.style, { width: `${size[0] * scale}px`, height: `${size[1] * scale}px` });
}

// The point under the pointer, or else in the middle, stays where it is.
function zoom(factor, pointer) {
  const [view, before] = [frame().getBoundingClientRect(), picture.getBoundingClientRect()];
  const [x, y] = pointer ? [pointer.clientX, pointer.clientY] : [view.left + view.width / 2, view.top + view.height / 2];
  setScale(scale * factor);
  const after = picture.getBoundingClientRect();
  frame().scrollBy(
    after.left + ((x - before.left) * after.width) / before.width - x,
    after.top + ((y - before.top) * after.height) / before.height - y,
  );
}

export function choose(node, { reveals = false } = {}) {
  chosen = node;
  picture.querySelector(".chosen")?.remove();
  if (node !== null) {
    const { left, right, y, text } = nodes[node];
    const end = text ? text.getBBox().x + text.getBBox().width : right;
    const mark = document.createElementNS(SVG, "path");
    mark.setAttribute("class", "chosen");
    mark.setAttribute("d", `M${left} ${y}H${end}`);
    picture.append(mark);
    if (reveals) {
      if (scale < 0.6) setScale(1);
      const [box, view] = [(text ?? mark).getBoundingClientRect(), frame().getBoundingClientRect()];
      frame().scrollBy(box.right - view.right + 40, box.top - view.top - view.height / 3);
    }
  }
  onChoice(node);
}

function nearest({ clientX, clientY, target }) {
  if (target.matches("text[data-node]")) return Number(target.dataset.node);
  const [box, { x: originX, y: originY, width }] = [picture.getBoundingClientRect(), picture.viewBox.baseVal];
  const unit = width / box.width;
  const [x, y] = [originX + (clientX - box.left) * unit, originY + (clientY - box.top) * unit];
  let [best, least] = [null, REACH * Math.max(unit, 1)];
  nodes.forEach((branch, node) => {
    const distance = Math.hypot(Math.max(branch.left - x, 0, x - branch.right), branch.y - y);
    if (node && distance < least) [best, least] = [node, distance];
  });
  return best;
}

// Typing goes to the first taxon that fits, and Enter to the next.
function find(isNext) {
  const plain = (name) => name.toLowerCase().replaceAll("_", " ");
  const wanted = plain(byId("find").value.trim());
  const fits = nodes.flatMap(({ name }, node) => (wanted && name && plain(name).includes(wanted) ? [node] : []));
  const at = isNext ? (fits.indexOf(chosen) + 1) % fits.length : 0;
  byId("found").textContent = fits.length ? `${at + 1} of ${count(fits.length, "taxon", "taxa")}` : wanted && "No such taxon";
  choose(fits[at] ?? null, { reveals: true });
}

function setUpPointer() {
  let [grip, hasMoved] = [null, false];
  frame().onpointerdown = (event) => {
    hasMoved = false;
    const isOnFigure = event.target !== frame(); // Its scroll bars move it by themselves.
    if (event.pointerType === "mouse" && isOnFigure) grip = [event.clientX + frame().scrollLeft, event.clientY + frame().scrollTop];
  };
  window.addEventListener("pointermove", (event) => {
    if (!grip) return;
    const [left, top] = [grip[0] - event.clientX, grip[1] - event.clientY];
    hasMoved ||= Math.hypot(left - frame().scrollLeft, top - frame().scrollTop) > DRAG;
    if (hasMoved) frame().scrollTo(left, top);
  });
  window.addEventListener("pointerup", () => (grip = null));
  frame().onclick = (event) => picture && !hasMoved && choose(nearest(event));
  // A pinch on a touchpad comes as a wheel with Ctrl.
  const wheel = (event) => {
    if (!picture || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    zoom(2 ** (-Math.min(Math.max(event.deltaY, -50), 50) / 150), event);
  };
  frame().addEventListener("wheel", wheel, { passive: false });
}

export function setUpExplorer(whenChosen) {
  onChoice = whenChosen;
  setUpPointer();
  const act = (id, event, action) => byId(id).addEventListener(event, (given) => frame().firstChild && action(given));
  act("zoom-in", "click", () => zoom(1.4));
  act("zoom-out", "click", () => zoom(1 / 1.4));
  act("fit-width", "click", () => setScale(widthFit(), true));
  act("fit", "click", () => setScale(wholeFit()));
  act("find", "input", () => find(false));
  act("find", "keydown", (event) => event.key === "Enter" && find(true));
  act("go-up", "click", () => choose(nodes[chosen].parent || chosen, { reveals: true }));
  act("close-branch", "click", () => (choose(null), frame().focus()));
  act("figure", "keydown", ({ key }) => {
    if (key === "Escape") choose(null);
    if (["+", "=", "-"].includes(key)) zoom(key === "-" ? 1 / 1.4 : 1.4);
  });
  new ResizeObserver(() => frame().firstChild && isFitted && setScale(widthFit(), true)).observe(byId("stage"));
}
