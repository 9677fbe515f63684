# The parts of export.R. Each starts at a line of two hashes; export_script.py fills in what follows an at sign.
## data
# The estimates of @study, computed again by the R package survey.
# In the folder that holds the export's files and estimates.csv, run: Rscript export.R
suppressMessages(library(survey))
# In the CSV files, text that a spreadsheet would run as a formula has an apostrophe before it.
unguarded <- function(text) {
  sub("(*UCP)^'(?='*(?:[\t\r]|\\s*[-=+@@\uff1d\uff0b\uff0d\uff20]))", "", text, perl = TRUE)
}
read_table <- function(file, texts) {
  rows <- read.csv(file, colClasses = setNames(rep("character", length(texts)), texts),
                   na.strings = character(), check.names = FALSE, encoding = "UTF-8")
  rows[texts] <- lapply(rows[texts], unguarded)
  rows
}
data <- as.data.frame(@reader("@file"@texts))
data[] <- lapply(data, function(x) if (is.character(x)) ifelse(is.na(x), "", x) else as.numeric(x))

## linearised
linearised <- function() {
  options(survey.lonely.psu = "@lonely")
  svydesign(~variance_unit, strata = ~variance_stratum, weights = ~weight, fpc = @fpc, data = data)
}

## calibrated
# The exported weights are taken as they are. calibrate() stops unless they meet the known totals.
linearised <- function() {
  options(survey.lonely.psu = "@lonely")
  data$margins <- 1 * @margins
  totals <- @totals
  before <- svydesign(~variance_unit, strata = ~variance_stratum, weights = ~adjusted_weight,
                      fpc = @fpc, data = data)
  given <- make.calfun(function(u, bounds) data$weight / data$adjusted_weight - 1,
                       function(u, bounds) rep(1, length(u)), "exported")
  calibrate(before, ~ 0 + margins, totals, calfun = given)
}

## replicated
replicated <- function() {
  scales <- @scales
  svrepdesign(data = data, weights = ~weight, repweights = data[paste0("replicate_", 1:@replicates)],
              type = "other", scale = 1, rscales = scales, mse = TRUE, combined.weights = TRUE)
}

## design
design <- @route()
freedom <- @freedom # degrees of freedom of the whole design; estimates.csv has each domain's

## no estimates
cat("The study asks for no estimates. Use `design` for your own. Its weights sum to", sum(data$weight), "\n")

## figures
variable <- function(values, name, indicator = FALSE) list(values = ifelse(is.na(values), 0, values))

# The total of y in a domain, or its ratio to that of x, with the standard error.
figures <- function(y, x, inside) {
  if (is.null(x)) found <- svytotal(y$values * inside, design)
  else found <- suppressWarnings(svyratio(y$values * inside, x$values * inside, design))
  c(coef(found), SE(found))
}

## imputation
# An imputed value moves with the mean of its class's donors (Rao and Shao, 1992).
gaps <- read_table("export_donors.csv", c("variable", "household_id"))
gaps$row <- match(gaps$household_id, data$household_id)
by_class <- function(rows, x) rowsum(x, rows$class)[, 1]
means <- function(donors, w) by_class(donors, w[donors$row] * donors$amount) / by_class(donors, w[donors$row])

variable <- function(values, name, indicator = FALSE) {
  values <- ifelse(is.na(values), 0, values)
  donors <- gaps[gaps$variable == name & gaps$role == "donor", ]
  takers <- gaps[gaps$variable == name & gaps$role == "recipient", ]
  if (indicator) {
    donors$amount <- values[donors$row]
    takers$amount <- takers$amount / ave(takers$amount, takers$row, FUN = sum)
  }
  list(values = values, donors = donors, takers = takers)
}

## imputation, linearised
# Each donor is also charged for the households that rest on it.
scores <- function(v, inside) {
  if (!nrow(v$takers)) return(v$values * inside)
  w <- data$weight
  resting <- by_class(v$takers, (w * inside)[v$takers$row] * v$takers$amount) / by_class(v$donors, w[v$donors$row])
  pull <- (v$donors$amount - means(v$donors, w)[v$donors$class]) * resting[v$donors$class]
  v$values * inside + as.vector(tapply(pull, factor(v$donors$row, seq_along(w)), sum, default = 0))
}

# The total of y in a domain, or its ratio to that of x, with the standard error.
figures <- function(y, x, inside) {
  total <- function(v) coef(svytotal(v$values * inside, design))
  if (is.null(x)) return(c(total(y), SE(svytotal(scores(y, inside), design))))
  ratio <- total(y) / total(x)
  c(ratio, SE(svytotal((scores(y, inside) - ratio * scores(x, inside)) / total(x), design)))
}

## imputation, replicated
total <- function(v, inside, w) {
  if (!nrow(v$takers)) return(sum(w * inside * v$values))
  shift <- (means(v$donors, w) - means(v$donors, data$weight))[v$takers$class]
  sum(w * inside * v$values) + sum((w * inside)[v$takers$row] * v$takers$amount * shift, na.rm = TRUE)
}

# The total of y in a domain, or its ratio to that of x, with the standard error.
figures <- function(y, x, inside) {
  under <- function(w, ...) total(y, inside, w) / if (is.null(x)) 1 else total(x, inside, w)
  found <- suppressWarnings(withReplicates(design, under))
  c(coef(found), SE(found))
}

## quantiles
# The lowest value with this share of the weight at or below it, and the error from Woodruff's interval.
quantile_of <- function(values, name, inside, probability, freedom) {
  rows <- which(inside)[order(values[inside])]
  below <- cumsum(data$weight[rows]) / sum(data$weight[rows])
  at <- function(p) if (isTRUE(p >= 0)) values[rows][which(below >= p - 1e-12)[1]] else NA
  share <- quotient(variable(1 * (values <= at(probability)), name, TRUE), everyone, inside)
  n <- length(rows) # a share that shows no error takes that of a simple random sample
  simple <- share[1] * (1 - share[1]) * (1 - n / sum(data$weight[rows])) / max(n - 1, 1)
  if (isTRUE(share[2] < 1e-9)) share[2] <- sqrt(max(simple, 0))
  t <- if (freedom > 0) qt(0.975, freedom) else NA
  ends <- share[1] + c(-t, t) * share[2]
  beyond <- which(c(ends[1] <= 0, ends[2] >= 1)) # such an end comes from the logit, which 1 lacks
  if (share[1] > 1 - 1e-12) ends <- pmin(pmax(ends, 0), 1)
  else ends[beyond] <- plogis(qlogis(share[1]) + c(-t, t) * share[2] / (share[1] * (1 - share[1])))[beyond]
  c(at(probability), (at(ends[2]) - at(ends[1])) / (2 * t))
}

## estimates
# survey drops a replicate that leaves a domain empty. Hearthcount lets the others stand in for it.
everyone <- variable(rep(1, nrow(data)), "")
replicates <- if (inherits(design, "svyrep.design")) as.matrix(weights(design, "analysis"))
quotient <- function(y, x, inside) {
  kept <- if (is.null(replicates)) 1 else mean(crossprod(replicates, x$values * inside) != 0)
  figures(y, x, inside) / c(1, sqrt(kept))
}

# The columns behind the names in estimates.csv. A household with an empty value leaves the domain.
numbers <- @numbers
categories <- @categories
domains <- @domains
conditions <- @conditions
levels_by <- lapply(domains, function(columns) do.call(paste, c(unname(data[columns]), sep = "|")))

recompute <- function(row) {
  if (is.na(row$estimate)) return(c(NA, NA))
  inside <- if (row$by == "") rep(TRUE, nrow(data)) else levels_by[[row$by]] == row$level
  if (row$where != "") inside <- inside & data[[conditions[[row$where]]]] == 1
  if (row$statistic == "proportion") {
    category <- data[[categories[[row$variable]]]]
    return(quotient(variable(1 * (category == row$category), row$variable, TRUE), everyone, inside & category != ""))
  }
  y <- data[[numbers[[row$variable]]]]
  x <- if (row$statistic == "ratio") data[[numbers[[row$denominator]]]] else everyone$values
  inside <- inside & !is.na(y) & !is.na(x)
  switch(row$statistic,
    total = figures(variable(y, row$variable), NULL, inside),
    median = quantile_of(y, row$variable, inside, 0.5, row$degrees_of_freedom),
    quantile = quantile_of(y, row$variable, inside, as.numeric(row$category), row$degrees_of_freedom),
    quotient(variable(y, row$variable), variable(x, row$denominator), inside)
  )
}

labels <- c("statistic", "variable", "denominator", "by", "level", "category", "where")
published <- read_table("estimates.csv", labels)[c(labels, "estimate", "se", "degrees_of_freedom")]
found <- t(sapply(seq_len(nrow(published)), function(i) unname(recompute(published[i, ]))))
print(cbind(published, r_estimate = found[, 1], r_se = found[, 2]), row.names = FALSE, width = 200)

ours <- as.matrix(published[c("estimate", "se")])
agree <- is.na(ours) | (!is.na(found) & abs(found - ours) <= 1e-6 * abs(ours) + 1e-9 * abs(ours[, 1]) + 1e-12)
if (!all(agree)) stop("R differs in these rows of estimates.csv: ", toString(which(rowSums(!agree) > 0) + 1))
cat("All", nrow(published), "estimates and their standard errors agree to 1e-6.\n")
