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

## one stage
drawn <- function(data, weights) {
  options(survey.lonely.psu = "@lonely")
  svydesign(~variance_unit, strata = ~variance_stratum, weights = weights, fpc = @fpc, data = data)
}

## stages
# With equal chances, Brewer's formula is the usual one for several stages.
drawn <- function(data, weights) {
  options(survey.lonely.psu = "@lonely")
  units <- @units
  fractions <- @fractions
  # survey pairs the units in their sorted order with the chances in the order of the rows, so these must agree.
  data[units] <- lapply(data[units], function(id) sprintf("%09d", match(id, unique(id))))
  # It also refuses fractions that are all 1.
  data[fractions] <- lapply(data[fractions], pmin, 1 - 1e-15)
  svydesign(reformulate(units), strata = ~variance_stratum, weights = weights, fpc = reformulate(fractions),
            pps = "brewer", data = data)
}

## linearised
linearised <- function() drawn(data, ~weight)

## calibrated
# The exported weights are taken as they are. calibrate() stops unless they meet the known totals.
linearised <- function() {
  data$margins <- 1 * @margins
  totals <- @totals
  before <- drawn(data, ~adjusted_weight)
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
variable <- function(values, name, test = identity, limit = NULL) list(values = ifelse(is.na(values), 0, 1 * test(values)))

# The total of y in a domain, or its ratio to that of x, with the standard error.
figures <- function(y, x, inside) {
  if (is.null(x)) found <- svytotal(y$values * inside, design)
  else found <- suppressWarnings(svyratio(y$values * inside, x$values * inside, design))
  c(coef(found), SE(found))
}

## imputation
# An imputed value moves with the mean of its class's donors (Rao and Shao, 1992).
gaps <- read_table("export_donors.csv", c("variable", "household_id", "category"))
gaps$row <- match(gaps$household_id, data$household_id)
by_class <- function(rows, x) rowsum(x, rows$class)[, 1]
means <- function(donors, w) by_class(donors, w[donors$row] * donors$amount) / by_class(donors, w[donors$row])

# With `test`, the variable is whether the values pass it. With `limit` too, that is being at most the limit.
# An "outcome" is a household's value under one answer that the rules read, and its donors give 1 for that answer.
variable <- function(values, name, test = NULL, limit = NULL) {
  donors <- gaps[gaps$variable == name & gaps$role == "donor", ]
  takers <- gaps[gaps$variable == name & gaps$role != "donor", ]
  draws <- pool <- takers[0, ]
  if (!is.null(limit)) {
    # A drawn amount moves with the share of its donors that fit beside the rest of the household's sum.
    draws <- takers[!is.na(takers$drawn), ]
    pool <- donors[order(donors$class, donors$amount), ]
    room <- (limit + 1e-9 * abs(limit) - (values[draws$row] - draws$amount * draws$drawn)) / draws$amount
    draws$start <- findInterval(draws$class - 1, pool$class)
    draws$end <- findInterval(draws$class, pool$class)
    fitting <- function(i) sum(pool$amount[(draws$start[i] + 1):draws$end[i]] <= room[i])
    draws$fit <- draws$start + vapply(seq_along(room), fitting, 0)
  }
  if (!is.null(test)) values <- 1 * test(values)
  values <- ifelse(is.na(values), 0, values)
  if (!is.null(test) && nrow(takers)) {
    ruled <- takers$role == "outcome"
    copied <- !donors$class %in% takers$class[ruled]
    donors$amount[copied] <- values[donors$row[copied]]
    share <- takers$amount / ave(takers$amount * !ruled, takers$row, FUN = sum)
    if (!is.null(limit)) share[!is.na(takers$drawn)] <- 0
    takers$amount <- ifelse(ruled, test(takers$amount - if (is.null(limit)) 0 else 1e-9 * abs(limit)), share)
    named <- takers$category != "" # the outcome of a formula that gives categories
    takers$amount[named] <- test(takers$category[named])
  }
  list(values = values, donors = donors, takers = takers, draws = draws, pool = pool)
}

# For each draw, the weight of its class's donors up to a place in the pool.
up_to <- function(v, w, place) {
  running <- c(0, cumsum(w[v$pool$row]))
  running[place + 1] - running[v$draws$start + 1]
}
fitting_share <- function(v, w) up_to(v, w, v$draws$fit) / up_to(v, w, v$draws$end)

## imputation, linearised
# Each donor is also charged for the households that rest on it.
scores <- function(v, inside) {
  if (!nrow(v$takers)) return(v$values * inside)
  w <- data$weight
  resting <- by_class(v$takers, (w * inside)[v$takers$row] * v$takers$amount) / by_class(v$donors, w[v$donors$row])
  pull <- (v$donors$amount - means(v$donors, w)[v$donors$class]) * resting[v$donors$class]
  add_up <- function(x, at, count) as.vector(tapply(x, factor(at, seq_len(count)), sum, default = 0))
  found <- v$values * inside + add_up(pull, v$donors$row, length(w))
  if (!nrow(v$draws)) return(found)
  load <- (w * inside)[v$draws$row] / up_to(v, w, v$draws$end)
  share <- fitting_share(v, w)
  changes <- c(load * (1 - share), -load, load * share)
  steps <- add_up(changes, as.integer(c(v$draws$start, v$draws$fit, v$draws$end) + 1), nrow(v$pool))
  found + add_up(cumsum(steps), v$pool$row, length(w))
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
  found <- sum(w * inside * v$values) + sum((w * inside)[v$takers$row] * v$takers$amount * shift, na.rm = TRUE)
  if (!nrow(v$draws)) return(found)
  found + sum((w * inside)[v$draws$row] * (fitting_share(v, w) - fitting_share(v, data$weight)), na.rm = TRUE)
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
  share <- quotient(variable(values, name, function(x) x <= at(probability), at(probability)), everyone, inside)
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
  inside <- inside & data$weight != 0
  if (row$where != "") inside <- inside & data[[conditions[[row$where]]]] == 1
  if (row$statistic == "proportion") {
    category <- data[[categories[[row$variable]]]]
    return(quotient(variable(category, row$variable, function(x) x == row$category), everyone, inside & category != ""))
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
