# For each case in cases.csv: every weighting step from the whole sample, and estimates with their intervals.
suppressMessages(library(survey))
cases <- read.csv("cases.csv")
set.seed(1)

within <- function(w, takes, class) w * takes * ave(w, class, FUN = sum) / ave(w * takes, class, FUN = sum)

adjusted <- function(w) {
  w <- within(w, rows$responded != "unknown", rows$zone) * eligible
  if (case$response == "classes") return(within(w, yes, rows$kind)[yes])
  share <- w / mean(w)
  model <- glm(yes ~ kind + zone + x, quasibinomial, rows, weights = share, epsilon = 1e-14)
  (w / fitted(model))[yes]
}

calibrated <- function(w) {
  design <- svydesign(~unit, strata = ~stratum, weights = w, fpc = ~fraction, nest = TRUE, data = rows[yes, ])
  known <- c(case$flats + case$houses, case$houses, case$x)
  if (case$calibration == "none") return(design)
  if (case$calibration == "post") {
    return(postStratify(design, ~kind, data.frame(kind = c("flat", "house"), Freq = c(case$flats, case$houses))))
  }
  limits <- if (case$trimmed) list(lower = case$smallest, upper = case$largest) else c(-Inf, Inf)
  calibrate(design, ~ kind + x, known, calfun = case$calibration, bounds = limits, bounds.const = case$trimmed > 0,
            epsilon = 1e-12, maxit = 200)
}

for (i in seq_len(nrow(cases))) {
  case <- cases[i, ]
  rows <- read.csv(paste0(case$name, ".csv"))
  yes <- rows$responded == "yes"
  eligible <- yes | rows$responded == "no"
  design <- calibrated(adjusted(rows$w))
  final <- weights(design)
  freedom <- degf(design)
  if (case$variance != "linearised") {
    whole <- svydesign(~unit, strata = ~stratum, weights = ~w, fpc = ~fraction, nest = TRUE, data = rows)
    if (case$variance != "jackknife") whole <- svydesign(~half, strata = ~pair, weights = ~w, nest = TRUE, data = rows)
    copies <- switch(case$variance,
      jackknife = , JKn = as.svrepdesign(whole, "JKn"),
      BRR = as.svrepdesign(whole, "BRR"),
      Fay = as.svrepdesign(whole, "Fay", fay.rho = 0.3),
      subbootstrap = as.svrepdesign(whole, "subbootstrap", replicates = 12))
    given <- weights(copies, "analysis")
    write.csv(given, paste0(case$name, "-replicates.csv"), row.names = FALSE)
    if (case$variance != "jackknife") freedom <- ncol(given) - 1
    again <- apply(given, 2, function(w) {
      if (case$calibration == "none") adjusted(w) else weights(calibrated(pmax(adjusted(w), 1e-14)))
    })
    design <- svrepdesign(data = rows[yes, ], repweights = again, weights = final, type = "other",
                          scale = copies$scale, rscales = copies$rscales, mse = TRUE)
    design$degf <- freedom
  }
  results <- list(
    svytotal(~y, design),
    svyby(~y, ~ kind + domain, design, svymean),
    svyby(~y, ~domain, design, svyratio, denominator = ~x)
  )
  # A domain has the degrees of freedom of its own part of the design. Supplied replicates keep theirs.
  plain <- svydesign(~unit, strata = ~stratum, weights = ~w, nest = TRUE, data = rows[yes, ])
  of_domains <- function(by) {
    if (!case$variance %in% c("linearised", "jackknife")) return(freedom)
    sapply(split(seq_len(sum(yes)), rows[yes, by]), function(inside) degf(plain[inside, ]))
  }
  figures <- do.call(rbind, Map(function(each, df) {
    margin <- qt(0.975, df) * SE(each)
    cbind(coef(each), SE(each), coef(each) - margin, coef(each) + margin)
  }, results, list(freedom, of_domains(c("kind", "domain")), of_domains("domain"))))
  for (category in c(~ I(domain == "a"), ~ I(domain == "b"))) {
    share <- svyciprop(category, design, method = "beta")
    figures <- rbind(figures, c(coef(share), SE(share), confint(share)))
  }
  middle <- svyquantile(~y, design, 0.5, qrule = "math", df = freedom)
  figures <- rbind(figures, c(coef(middle), SE(middle), confint(middle)))
  colnames(figures) <- c("estimate", "se", "lower", "upper")
  write.csv(figures, paste0(case$name, "-r.csv"), row.names = FALSE)
  write.csv(data.frame(weight = final), paste0(case$name, "-weights.csv"), row.names = FALSE)
}
