# Reads the tables that peers.py exports to the folder named on the command line, and hands the maxima back.

folder <- commandArgs(trailingOnly = TRUE)[1]

exported <- function(name, numbers = character(0)) {
  table <- read.csv(file.path(folder, paste0(name, ".csv")), colClasses = "character", na.strings = character(0))
  table[numbers] <- lapply(table[numbers], as.numeric)
  table
}

model <- exported("model", "rare")
markers <- exported("markers", c("threshold", "drop_in", "rate", "theta"))
frequencies <- exported("frequencies", "frequency")
typed <- exported("typed")
peaks <- exported("peaks", "height")
people <- exported("people")$person
profiles <- exported("profiles")
known <- exported("known")
hypotheses <- exported("hypotheses", "unknowns")
related <- exported("related", c("k0", "k1", "k2"))

# `fit` takes a hypothesis's name, its known people and its number of unknowns, and gives the maximum log-likelihood.
fit_hypotheses <- function(fit) {
  maxima <- mapply(
    function(name, unknowns) fit(name, known$person[known$hypothesis == name], unknowns),
    hypotheses$hypothesis, hypotheses$unknowns
  )
  writeLines(sprintf("%.10f", maxima), file.path(folder, "maxima.txt"))
}
