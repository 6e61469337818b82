// Scores, searches and support jobs. The address names the jobs, so a link can be kept or shared.

import { follow, hasEnded, jobPath, json, resultOf } from "./api.js";
import { byId, count, fill, listItems, reporting } from "./dom.js";
import { COST_CONTROLS, adopt, content, costs, outgroup, setUpInputs, storedAlignment, values } from "./inputs.js";
import { drawPlot } from "./plot.js";
import { addTree, currentData, currentView, hideTrees, setUpViewer, showTrees } from "./viewer.js";

const COSTS = [...COST_CONTROLS, "step_matrix", "weights", "partitions", "root_state", "ordered_sets", "commands"];

// Only under implied weights does a reply have a fit, and its scores are then no steps.
const scoreIn = (reply, score = reply.score) => (reply.fit === null ? count(score, "step") : `score ${score.toFixed(5)}`);
const remarks = (reply) => [...reply.warnings, ...reply.hints];
const SUPPORTS = { bootstrap: "Bootstrap", jackknife: "Jackknife", bremer: "Bremer" };
const AWAY = "The service is away. The job is safe, and this page keeps trying.";

let turn = 0; // Rises with each new piece of work, which abandons the last.
let stop = null;

const link = () => new URLSearchParams(location.hash.slice(1));
const cancel = (id) => json("POST", `${jobPath(id)}/cancel`);

function begin(title) {
  const own = (turn += 1);
  hideTrees();
  byId("welcome").hidden = byId("cancel").hidden = byId("cancel-support").hidden = true;
  byId("job").hidden = false;
  byId("add-support").disabled = false;
  for (const id of ["status", "plot", "result-warnings", "support-status"]) byId(id).replaceChildren();
  byId("job-title").textContent = title;
  byId("job-title").focus();
  return () => own === turn;
}

function conclude(title, status, warnings) {
  byId("job-title").textContent = title;
  byId("status").textContent = status;
  fill(byId("result-warnings"), listItems(warnings));
}

async function score() {
  const read = await storedAlignment();
  const [given, trees] = [costs(), { tree: content("tree"), outgroup: outgroup() }];
  const reply = await json("POST", "score", { alignment_id: read.alignment_id, ...given, ...trees });
  history.pushState(null, "", location.pathname);
  begin("");
  const index = (name, value) => `${name} ${value === null ? "undefined" : value.toFixed(3)}`;
  const indices = [index("CI", reply.consistency_index), index("RI", reply.retention_index)];
  const which = reply.scores.length > 1 ? `Tree ${reply.best_tree} of ${reply.scores.length} is shortest. ` : "";
  if (reply.fit !== null) indices.unshift(count(reply.steps, "step"));
  conclude(scoreIn(reply), `${which}${indices.join(", ")}.`, remarks(reply));
  const views = reply.scores.map((length, number) => ({
    title: `Tree ${number + 1}: ${scoreIn(reply, length)}`,
    fields: { ...trees, tree_number: number + 1 },
  }));
  await showTrees(views, read, given, reply.provenance);
}

async function search() {
  const read = await storedAlignment();
  const settings = { ...costs(), ...values(["effort", "time_limit", "seed"]), outgroup: outgroup() };
  const job = await json("POST", "searches", { alignment_id: read.alignment_id, ...settings });
  history.pushState(null, "", `#job=${job.id}`);
  await open(job.id, read, costs());
}

// Without `read`, the job was opened by its link, and its own record names the alignment.
async function open(id, read, given) {
  const early = await resultOf(id);
  const isWanted = begin("Working");
  const points = early?.history ?? [];
  byId("cancel").onclick = reporting("search", () => cancel(id));
  const job = await follow(id, isWanted, (state) => {
    if (!state) return conclude("Waiting", AWAY, []);
    const { best_score: best, seconds } = state.progress;
    if (best !== null && !(points.at(-1)?.score <= best)) points.push({ seconds, score: best });
    byId("cancel").hidden = hasEnded(state);
    const status = best === null ? "" : `Best so far: score ${Number(best.toFixed(5))}, after ${seconds.toFixed(0)} s.`;
    conclude(state.status === "queued" ? "Waiting for a worker" : "Searching", status, []);
    drawPlot(byId("plot"), points, seconds);
    // The first moments pass between two looks, and only the result has them.
    if (points.length === 1 && !hasEnded(state)) {
      resultOf(id).then((found) => found?.history && points.splice(0, Infinity, ...found.history), () => {});
    }
  });
  const result = job && (await resultOf(id));
  if (!job || !isWanted()) return;
  if (!result) return conclude(`The job ${job.status === "failed" ? "failed" : "was canceled"}`, job.error ?? "", []);
  if (!read) ({ read, given } = await recordedData(result.provenance));
  if (job.kind === "support") {
    conclude(`${SUPPORTS[result.method]} support`, job.error ?? "", remarks(result));
    return showTrees([supportView(result, id)], read, given, result.provenance);
  }
  conclude(`${count(result.tree_count, "tree")} of ${scoreIn(result)}`, verdict(job, result), remarks(result));
  drawPlot(byId("plot"), result.history, result.seconds);
  const view = (title, tree) => ({ title, fields: { tree }, newick: tree, jobId: id });
  const views = result.trees.map((tree, number) => view(`Tree ${number + 1} of ${result.tree_count}`, tree));
  if (views.length > 1) views.push({ ...view("Strict consensus", result.consensus), trees: result.trees });
  await showTrees(views, read, given, result.provenance);
  if (link().has("support")) await awaitSupport(link().get("support"));
}

async function recordedData({ input_hash: id, settings }) {
  const given = Object.fromEntries(COSTS.map((name) => [name, settings[name]]));
  const read = await json("GET", `alignments/${id}`).catch(() => null);
  // Costs that were too long to record cannot be sent again, and others would trace wrongly.
  if (!read || Object.values(given).some((value) => value?.sha256)) return { read: null };
  adopt(read, settings);
  return { read, given };
}

function verdict(job, result) {
  const sentences = [
    job.status === "canceled" && "Canceled: these are the best so far.",
    job.error && `The search failed, since ${job.error}. These are its best.`,
    result.proven_optimal && "Proven shortest.",
    !result.proven_optimal && !result.partial && `Reached ${count(result.hits, "time")}, but not proven shortest.`,
    result.truncated && "The list of trees is incomplete.",
    result.shorter_tree_known && `An earlier analysis found ${scoreIn(result, result.best_known_score)}.`,
    `The search took ${result.seconds}\u00a0s.`,
  ];
  return sentences.filter(Boolean).join(" ");
}

function supportView(result, jobId) {
  const isBound = result.clades.some((clade) => clade.exact === false);
  const detail = result.replicates ? count(result.replicates, "replicate") : isBound ? "upper bounds" : "exact";
  const title = `${SUPPORTS[result.method]} support, ${detail}`;
  return { title, fields: { tree: result.newick }, newick: result.newick, jobId };
}

async function addSupport() {
  const method = byId("support-method").value;
  const replicates = method === "bremer" ? "" : byId("replicates").value;
  const job = await json("POST", "supports", { ...currentData(), ...currentView().fields, method, replicates });
  if (link().has("job")) history.replaceState(null, "", `#job=${link().get("job")}&support=${job.id}`);
  await awaitSupport(job.id, currentView().trees);
}

async function awaitSupport(id, trees) {
  const own = turn;
  const status = byId("support-status");
  stop = () => cancel(id);
  byId("add-support").disabled = true;
  byId("cancel-support").hidden = false;
  try {
    const job = await follow(id, () => own === turn, (state) => {
      status.textContent = state ? `${Math.round(100 * (state.progress.fraction ?? 0))}% done` : AWAY;
    });
    const result = job && (await resultOf(id));
    if (!job || own !== turn) return;
    status.textContent = job.error ?? (job.status === "canceled" ? "Stopped early." : "");
    if (result) await addTree({ ...supportView(result, id), trees }, result.provenance);
  } finally {
    if (own === turn) {
      byId("add-support").disabled = false;
      byId("cancel-support").hidden = true;
    }
  }
}

const openLink = reporting("search", () => link().has("job") && open(link().get("job")));

setUpInputs();
setUpViewer();
byId("form").addEventListener("submit", (event) => event.preventDefault());
byId("form").addEventListener("submit", reporting("search", search));
byId("score").onclick = reporting("score", score);
byId("add-support").onclick = reporting("replicates", addSupport);
byId("cancel-support").onclick = reporting("replicates", () => stop());
byId("support-method").onchange = () => (byId("replicates").disabled = byId("support-method").value === "bremer");
byId("key").addEventListener("change", () => link().has("job") && openLink());
// Enter settles a key. It must not start a search.
byId("key").onkeydown = (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  byId("search").focus();
};
window.onhashchange = openLink;
if (link().has("job")) openLink();
