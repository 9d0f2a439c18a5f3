# Fits the exported case with DNAmixturesLite, from one starting point, and without standard errors.

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
source(file.path(dirname(gsub("~+~", " ", script, fixed = TRUE)), "exported.R"))
suppressPackageStartupMessages(library(DNAmixturesLite))

# One row for each allele that can be carried. The package has no rare frequency, so it is filled in here.
place <- c("marker", "allele")
alleles <- unique(rbind(frequencies[place], peaks[place], profiles[place]))
key <- function(table) paste(table$marker, table$allele)
look_up <- function(table, column, otherwise) {
  values <- table[[column]][match(key(alleles), key(table))]
  ifelse(is.na(values), otherwise, values)
}
rows <- data.frame(marker = alleles$marker, allele = as.numeric(alleles$allele))
database <- cbind(rows, frequency = look_up(frequencies, "frequency", model$rare))
database$frequency <- database$frequency / ave(database$frequency, database$marker, FUN = sum)
trace <- cbind(rows, height = look_up(peaks, "height", 0))
column <- function(person) sprintf("K%d", match(person, people))
for (person in people) {
  genes <- key(profiles[profiles$person == person, ])
  trace[[column(person)]] <- vapply(key(alleles), function(k) sum(genes == k), 0)
}

fit_hypotheses(function(name, contributors, unknowns) {
  k <- length(contributors) + unknowns
  mixture <- DNAmixture(
    list(trace), k = k, K = column(contributors), C = list(markers$threshold[1]), database = database
  )
  # The package leaves the start to its user: here falling shares, and the trace's mean height with sigma = 0.2.
  phi <- setNames((k:1) / sum(1:k), c(mixture$K, mixture$U))
  mu <- sum(peaks$height) / (2 * nrow(markers))
  mixML(mixture, mixpar(rho = list(25), eta = list(mu / 25), xi = list(0.08), phi = list(phi)))$lik
})
