# Fits the exported case with EuroForMix. Its optimiser, pruning and threads keep their defaults.

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
source(file.path(dirname(gsub("~+~", " ", script, fixed = TRUE)), "exported.R"))
suppressPackageStartupMessages(library(euroformix))

degradation <- as.logical(model$degradation)
if (degradation && !toupper(model$kit) %in% toupper(getKit())) stop("EuroForMix has no kit named ", model$kit)

# EuroForMix needs each marker spelt as its kit spells it.
in_kit <- if (degradation) toupper(getKit(model$kit, "Marker")) else character(0)
bare <- function(names) gsub("[^A-Z0-9]", "", names)
spelt <- function(names) {
  index <- match(bare(names), bare(in_kit))
  ifelse(is.na(index), names, in_kit[index])
}

by_name <- function(names, f) sapply(names, f, simplify = FALSE)
by_marker <- function(names, f) setNames(lapply(names, f), spelt(names))
setting <- function(column) setNames(markers[[column]], spelt(markers$marker))

population <- by_marker(markers$marker, function(m) {
  with(frequencies[frequencies$marker == m, ], setNames(frequency, allele))
})
samples <- by_name(unique(typed$replicate), function(r) {
  by_marker(typed$marker[typed$replicate == r], function(m) {
    with(peaks[peaks$replicate == r & peaks$marker == m, ], list(adata = allele, hdata = height))
  })
})
references <- by_marker(markers$marker, function(m) {
  by_name(people, function(p) profiles$allele[profiles$person == p & profiles$marker == m])
})

fit_hypotheses(function(name, contributors, unknowns) {
  relation <- related[related$hypothesis == name, ]
  others <- which(!people %in% contributors)
  calcMLE(
    nC = length(contributors) + unknowns, samples = samples, popFreq = population,
    refData = if (length(people)) references,
    condOrder = if (length(people)) match(people, contributors, nomatch = 0),
    knownRef = if (length(others)) others,
    knownRel = if (nrow(relation)) match(relation$person, people),
    ibd = if (nrow(relation)) c(relation$k0, relation$k1, relation$k2),
    kit = if (degradation) model$kit, DEG = degradation,
    BWS = as.logical(model$back_stutter), FWS = as.logical(model$forward_stutter),
    AT = setting("threshold"), pC = setting("drop_in"), lambda = setting("rate"), fst = setting("theta"),
    minF = model$rare
  )$fit$loglik
})
