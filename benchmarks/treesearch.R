# One default search by TreeSearch 2.0. After each replicate it prints its CPU seconds and best score.
# It ends with the first replicate that passes the given seconds, or sooner if the search does.
# Arguments: the matrix, the gap mode, k or Inf, whether weights are extended, the seconds.
suppressMessages(library(TreeSearch))
arguments <- commandArgs(trailingOnly = TRUE)
dataset <- suppressWarnings(TreeTools::ReadAsPhyDat(arguments[1]))
cpu_seconds <- function() sum(proc.time()[c("user.self", "sys.self")])

set.seed(1)
start <- cpu_seconds()
trees <- MaximizeParsimony(
  dataset,
  inapplicable = if (arguments[2] == "inapplicable") "bgs" else "missing",
  concavity = as.numeric(arguments[3]),
  extended_iw = as.logical(arguments[4]),
  verbosity = 0L,
  progressCallback = function(progress) {
    seconds <- cpu_seconds() - start
    if (progress$best_score < 1e15) cat(sprintf("score %.6f %.5f\n", seconds, progress$best_score))
    if (seconds >= as.numeric(arguments[5])) quit()
  }
)
