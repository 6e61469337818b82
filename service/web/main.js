// Scores and analyses. The address names the job, so a link can be kept or shared.

import { call, follow, hasEnded, jobPath, json, resultOf } from "./api.js";
import { byId, count, download, fill, listItems, reporting } from "./dom.js";
import {
  COST_CONTROLS, SEARCH_CONTROLS, adopt, content, costs, matrixEvents, outgroup, setUpInputs, storedAlignment, supports, values,
} from "./inputs.js";
import { closeMatrix, setUpMatrix } from "./matrix.js";
import { drawPlot } from "./plot.js";
import { hideTrees, setUpViewer, showTrees } from "./viewer.js";
import { SUPPORTS, searchViews, supportView } from "./views.js";

const COSTS = [...COST_CONTROLS, "step_matrix", "weights", "partitions", "root_state", "ordered_sets", "commands"];
const AWAY = "The service is away. The job is safe, and this page keeps trying.";
const SEARCHING = ["queued", "starting", "searching", "consensus"];

// Only under implied weights does a reply have a fit, and its scores are then not steps.
const scoreIn = (reply, score = reply.score) => (reply.fit === null ? count(score, "step") : `score ${score.toFixed(5)}`);
const remarks = (reply) => [...reply.warnings, ...reply.hints];
const link = () => new URLSearchParams(location.hash.slice(1));

// Of several concavities, the analysis uses the first.
const withOneConcavity = (given) => ({ ...given, concavity: `${given.concavity ?? ""}`.match(/[^, ]+/)?.[0] });

let turn = 0; // Counts the requests, so that the reply to an outdated one is ignored.

function clear() {
  turn += 1;
  hideTrees();
  for (const id of ["job", "cancel", "report", "files"]) byId(id).hidden = true;
  for (const id of ["status", "plot", "result-warnings"]) byId(id).replaceChildren();
  byId("welcome").hidden = false;
}

function begin(title) {
  clear();
  closeMatrix();
  const startedTurn = turn;
  byId("welcome").hidden = true;
  byId("job").hidden = false;
  byId("job-title").textContent = title;
  byId("job-title").focus();
  return () => startedTurn === turn;
}

function conclude(title, status, warnings) {
  byId("job-title").textContent = title;
  byId("status").textContent = status;
  fill(byId("result-warnings"), listItems(warnings));
}

function indices(reply) {
  const index = (name, value) => `${name} ${value === null ? "undefined" : value.toFixed(3)}`;
  const steps = reply.fit === null ? [] : [count(reply.steps, "step")];
  return `${[...steps, index("CI", reply.consistency_index), index("RI", reply.retention_index)].join(", ")}.`;
}

async function score() {
  const [read, startedTurn] = [await storedAlignment(), turn];
  const [given, trees] = [withOneConcavity(costs()), { tree: content("tree"), outgroup: outgroup() }];
  const reply = await json("POST", "score", { alignment_id: read.alignment_id, ...given, ...trees });
  if (startedTurn !== turn) return;
  history.pushState(null, "", location.pathname);
  begin("");
  const which = reply.scores.length > 1 ? `Tree ${reply.best_tree} of ${reply.scores.length} is shortest. ` : "";
  conclude(scoreIn(reply), `${which}${indices(reply)}`, remarks(reply));
  const views = reply.scores.map((length, number) => ({
    title: `Tree ${number + 1}: ${scoreIn(reply, length)}`,
    fields: () => ({ ...trees, tree_number: number + 1 }),
  }));
  await showTrees(views, { data: { read, costs: given }, provenance: reply.provenance, rootedOn: outgroup() });
}

async function analyse() {
  const [read, startedTurn, given, methods] = [await storedAlignment(), turn, costs(), supports()];
  const settings = {
    ...values(SEARCH_CONTROLS),
    ...(methods.some((method) => method !== "bremer") && values(["replicates"])),
    outgroup: outgroup(),
    support: methods,
    name: [content("alignment")].flat()[0].name?.slice(0, 200),
  };
  const job = await json("POST", "analyses", { alignment_id: read.alignment_id, ...given, ...settings });
  if (startedTurn !== turn) return;
  history.pushState(null, "", `#job=${job.id}`);
  await open(job.id, { read, costs: withOneConcavity(given) }, job.name);
}

// Without `data`, the job was opened by its link, and its record names the alignment.
async function open(id, data, name) {
  const before = turn;
  const early = await resultOf(id);
  if (before !== turn) return;
  const isWanted = begin("Working");
  const historyOf = (found) => (found?.search ?? found)?.history;
  const points = historyOf(early) ?? [];
  const present = async (job) => {
    const result = await resultOf(id);
    if (result && data === undefined) data = await recordedData(result.provenance, isWanted);
    if (isWanted() && (hasEnded(job) || !hasFinished)) await show(job, result, data);
  };
  let [hasTrees, hasFinished] = [false, false];
  byId("cancel").onclick = reporting("search", () => json("POST", `${jobPath(id)}/cancel`));
  const job = await follow(id, isWanted, (state) => {
    if (!state) return conclude("Waiting", AWAY, []);
    const { best_score: best, seconds, stage, fraction } = state.progress;
    byId("cancel").hidden = hasEnded(state);
    if (hasEnded(state)) return;
    if (state.kind === "analysis" && !SEARCHING.includes(stage)) {
      // The consensus can be looked at while the supports are measured.
      if (!hasTrees) present(state).catch(() => {});
      hasTrees = true;
      byId("status").textContent = `Working on the rest: ${SUPPORTS[stage] ?? stage}, ${Math.round(100 * (fraction ?? 0))}% done.`;
      return;
    }
    if (best !== null && !(points.at(-1)?.score <= best)) points.push({ seconds, score: best });
    const status = best === null ? "" : `Best so far: score ${Number(best.toFixed(5))}, after ${seconds.toFixed(0)} s.`;
    conclude(state.status === "queued" ? "Waiting for a worker" : "Searching", status, []);
    drawPlot(byId("plot"), points, seconds);
    // Polling misses the earliest improvements, which only the result has.
    if (points.length === 1) resultOf(id).then((found) => historyOf(found) && points.splice(0, Infinity, ...historyOf(found)), () => {});
  });
  if (!job) return;
  hasFinished = true;
  const title = encodeURIComponent(name ?? job.name ?? "");
  for (const [button, format, file] of [["report", "html", "report.html"], ["files", "zip", "analysis.zip"]]) {
    const path = `${jobPath(id)}/result?format=${format}${title && `&title=${title}`}`;
    byId(button).onclick = reporting(button, async () => download(file, await (await call("GET", path)).blob()));
  }
  await present(job);
}

async function show(job, result, data) {
  byId("plot").replaceChildren();
  if (!result) return conclude(`The job ${job.status === "failed" ? "failed" : "was canceled"}`, job.error ?? "", []);
  const { provenance } = result;
  const rootedOn = provenance.settings.outgroup && [provenance.settings.outgroup].flat();
  if (job.kind === "support") {
    conclude(`${SUPPORTS[result.method]} support`, job.error ?? "", remarks(result));
    return showTrees([supportView(result)], { data, provenance, rootedOn, fixedRoot: result.rooted });
  }
  const [search, analysis] = job.kind === "analysis" ? [result.search, result] : [result];
  const trees = `${count(search.tree_count, "tree")}${search.truncated ? " or more" : ""} of ${scoreIn(search)}`;
  conclude(trees, verdict(job, search), hasEnded(job) ? remarks(result) : []);
  byId("report").hidden = byId("files").hidden = !analysis || !hasEnded(job);
  const views = searchViews(search, analysis);
  // An earlier release's page put a support job's id in the link too.
  const supported = link().has("support") && (await resultOf(link().get("support")).catch(() => null));
  if (supported) views.unshift(supportView(supported));
  await showTrees(views, { data, provenance, rootedOn, fixedRoot: search.rooted });
}

async function recordedData({ input_hash: id, settings }, isWanted) {
  const given = Object.fromEntries(COSTS.map((name) => [name, settings[name]]));
  const read = await json("GET", `alignments/${id}`).catch(() => null);
  // Costs that were too long to record cannot be sent again, and others would trace wrongly.
  if (!read || !isWanted() || Object.values(given).some((value) => value?.sha256)) return null;
  adopt(read, settings);
  return { read, costs: withOneConcavity(given) };
}

function verdict(job, search) {
  const sentences = [
    job.status === "canceled" && "Canceled: this is what there was so far.",
    job.error && `The job failed, since ${job.error}. This is what there was so far.`,
    indices(search),
    search.proven_optimal ? "Proven shortest." : `Reached ${count(search.hits, "time")}, but not proven shortest.`,
    `The consensus is ${search.consensus_proven ? "proven" : search.consensus_stable ? "stable" : "not stable"}.`,
    search.shorter_tree_known && `An earlier analysis found ${scoreIn(search, search.best_known_score)}.`,
  ];
  return sentences.filter(Boolean).join(" ");
}

const openLink = reporting("search", () => (link().has("job") ? open(link().get("job")) : clear()));

setUpInputs();
setUpMatrix();
setUpViewer();
matrixEvents.addEventListener("replaced", () => {
  clear();
  if (link().has("job")) history.pushState(null, "", location.pathname);
});
byId("form").addEventListener("submit", (event) => event.preventDefault());
byId("form").addEventListener("submit", reporting("search", analyse));
byId("score").onclick = reporting("score", score);
byId("key").addEventListener("change", () => link().has("job") && openLink());
// Enter confirms the API key. It must not start a search.
byId("key").onkeydown = (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  byId("search").focus();
};
window.onhashchange = openLink;
if (link().has("job")) openLink();
