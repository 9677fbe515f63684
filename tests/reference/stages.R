# For each case in cases.csv: estimates under a design of several stages, by the R package survey.
suppressMessages(library(survey))
cases <- read.csv("cases.csv")

for (i in seq_len(nrow(cases))) {
  case <- cases[i, ]
  options(survey.lonely.psu = case$lonely)
  rows <- read.csv(paste0(case$name, ".csv"))
  # With unequal chances, survey needs the rows in the order of their units.
  rows <- rows[order(rows$stratum, rows$unit1, rows$unit2, rows$unit3), ]
  columns <- function(stem) reformulate(paste0(stem, seq_len(case$stages)))
  design <- if (case$chances == "equal") {
    svydesign(columns("unit"), strata = ~stratum, fpc = columns("size"), nest = TRUE, data = rows)
  } else {
    svydesign(columns("unit"), strata = ~stratum, fpc = columns("chance"), nest = TRUE, data = rows, pps = "brewer")
  }
  if (case$calibration != "none") {
    # The households and their x in each domain, and the houses but not the flats.
    known <- read.csv(paste0(case$name, "-totals.csv"))$total
    design <- update(design, margins = cbind(outer(domain, c("a", "b"), "=="), outer(domain, c("a", "b"), "==") * x,
                                             kind == "house"))
    design <- calibrate(design, ~ 0 + margins, known, calfun = case$calibration, epsilon = 1e-12, maxit = 200)
  }
  results <- list(
    svytotal(~y, design),
    svytotal(~ I(y * (kind == "flat")) + I(y * (kind == "house")), design),
    svymean(~y, design),
    svyratio(~y, ~x, design),
    svyby(~y, ~domain, design, svymean)
  )
  figures <- data.frame(estimate = unlist(lapply(results, coef)), se = unlist(lapply(results, SE)))
  write.csv(figures, paste0(case$name, "-r.csv"), row.names = FALSE)
}
