// The trees that a result can be shown as.
//
// A view is {title, about, fields, clades}. `fields(wish)` gives those of a request for its figure,
// where the wish has `threshold`, `isRerooted` and `hasMatrix`. A view that is `bare` shows no
// characters, since changes on a tree that is not itself a hypothesis would mislead.

import { json } from "./api.js";
import { count } from "./dom.js";

export const SUPPORTS = {
  bootstrap: "Bootstrap",
  jackknife: "Jackknife",
  symmetric: "Symmetric resampling",
  bremer: "Bremer",
  bootstrap_gc: "Bootstrap GC",
  jackknife_gc: "Jackknife GC",
  symmetric_gc: "GC",
};

// The branch lengths and the supports of an analysis are in its `newick`.
export function searchViews(search, analysis) {
  const order = analysis?.support_order ?? [];
  const labels = order.length ? `Numbers at the nodes: ${order.map((name) => SUPPORTS[name]).join(" / ")}.` : "";
  const supports = order.length ? { support_tree: analysis.newick } : {};
  const witnesses = analysis?.witness_trees ?? [];
  const shared = { clades: analysis?.clades, isRootArbitrary: analysis?.root === "first_taxon" };
  const [mapped, areAll] = witnesses.length
    ? [analysis.summarised_trees, analysis.all_trees_summarised]
    : [search.tree_count, !search.truncated];
  const trees = areAll ? (mapped > 1 ? `all ${mapped} shortest trees` : "the shortest tree") : `a sample of ${count(mapped, "shortest tree")}`;
  const consensus = {
    ...shared,
    title: "Strict consensus",
    about: `${labels} The changes are those of ${trees}.`,
    fields: ({ isRerooted, hasMatrix }) => {
      if (!hasMatrix) return { tree: analysis?.newick ?? search.consensus };
      // The witnesses stand for all the trees only when rooted as in the analysis.
      const given = witnesses.length && !isRerooted ? witnesses : [...witnesses, ...search.trees];
      return { tree: given.join("\n"), common: true, ...supports };
    },
  };
  const single = search.trees.map((tree, number) => ({
    ...shared,
    title: `Tree ${number + 1} of ${search.tree_count}`,
    about: labels,
    fields: () => ({ tree, ...supports }),
  }));
  const summaries = search.tree_count > 1 ? [majorityView(search, shared), ...reducedViews(analysis?.rogues, shared)] : [];
  return [consensus, ...summaries, ...single];
}

function majorityView(search, { isRootArbitrary }) {
  const doubt = search.truncated ? " More trees tie than were kept, so the percentages are not those of all." : "";
  return {
    title: "Majority rule",
    about: `Numbers at the nodes: the percentage of the ${search.tree_count} kept trees, which is no measure of support.${doubt}`,
    bare: true,
    hasThreshold: true,
    isRootArbitrary,
    fields: async ({ threshold }) => {
      const fields = { tree: search.trees.join("\n"), method: "majority", threshold, rooted: search.rooted };
      return { tree: (await json("POST", "consensus", fields)).newick };
    },
  };
}

function reducedViews(found, { isRootArbitrary }) {
  if (!found?.rogues.length) return [];
  const gain = `from ${found.groups_before} groups to ${found.groups_after}`;
  return [{
    title: `Without ${count(found.rogues.length, "rogue")}`,
    about: `Dropping ${found.rogues.join(", ")} takes the consensus ${gain}. Click a branch to see which can attach there.`,
    bare: true,
    dropped: found.rogues,
    attachments: found.attachments,
    isRootArbitrary,
    fields: () => ({ tree: found.newick }),
  }];
}

export function supportView(result) {
  const isBound = result.clades.some((clade) => clade.exact === false);
  const detail = result.replicates ? count(result.replicates, "replicate") : isBound ? "upper bounds" : "exact";
  return {
    title: `${SUPPORTS[result.method]} support, ${detail}`,
    bare: true,
    clades: result.clades.map(({ taxa, support }) => ({ taxa, supports: { [result.method]: support } })),
    fields: () => ({ tree: result.newick }),
  };
}
