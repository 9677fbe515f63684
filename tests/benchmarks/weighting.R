# Rakes the households of the working folder, and totals y1 to y10 by domain. Prints the seconds taken.
# With the arguments `stages` and a number of seconds, the design has two stages, and R gives up after that time.
suppressMessages(library(survey))
arguments <- commandArgs(trailingOnly = TRUE)
staged <- length(arguments) > 0
rows <- read.csv("households.csv", stringsAsFactors = TRUE)
totals <- read.csv("totals.csv")
known <- setNames(totals$total, paste0(totals$variable, totals$level))
margins <- ~ region + age + type
known <- c("(Intercept)" = sum(totals$total[totals$variable == "region"]),
           known[colnames(model.matrix(margins, rows))[-1]])

work <- function() {
  design <- svydesign(ids = if (staged) ~ village + household_id else ~1, strata = ~ interaction(region, age, type),
                      fpc = if (staged) ~ villages + homes else ~size, data = rows)
  design <- calibrate(design, margins, known, calfun = "raking", epsilon = 1e-10)
  svyby(reformulate(paste0("y", 1:10)), ~municipality, design, svytotal)
}
limit <- if (staged) as.numeric(arguments[2]) else Inf
taken <- system.time({
  setTimeLimit(elapsed = limit)
  found <- try(work(), silent = TRUE)
  setTimeLimit()
})
if (!inherits(found, "try-error")) {
  write.csv(data.frame(estimate = coef(found), se = unlist(SE(found))), "r.csv", row.names = FALSE)
} else if (taken[["elapsed"]] < 0.99 * limit) {
  stop(found)
}
cat(taken[["elapsed"]], taken[["user.self"]] + taken[["sys.self"]])
