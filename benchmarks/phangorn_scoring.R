# Usage: Rscript phangorn_scoring.R ALIGNMENT TREES read|loaded|ancestors REPEATS
# Prints the median seconds to parse and score the trees, and then their scores.
# With "read", the time includes reading the alignment. With "ancestors", what is timed is
# reading the alignment and one tree and reconstructing the ancestors.
suppressMessages(library(phangorn))
arguments <- commandArgs(trailingOnly = TRUE)

# phangorn reads FASTA many times faster than PHYLIP, and scores trees fastest if they share labels.
fasta <- tempfile()
write.phyDat(read.phyDat(arguments[1], format = "interleaved", type = "DNA"), fasta, format = "fasta")
read_alignment <- function() read.phyDat(fasta, format = "fasta", type = "DNA")
loaded <- read_alignment()
score <- function() {
  alignment <- if (arguments[3] == "read") read_alignment() else loaded
  trees <- read.tree(arguments[2])
  fitch(if (inherits(trees, "multiPhylo")) .compressTipLabel(trees) else trees, alignment)
}
reconstruct <- function() ancestral.pars(read.tree(arguments[2]), read_alignment(), type = "MPR")
timed <- if (arguments[3] == "ancestors") reconstruct else score

scores <- score()
invisible(timed())
seconds <- replicate(as.integer(arguments[4]), system.time(timed())[["elapsed"]])
cat(median(seconds), scores, "\n")
