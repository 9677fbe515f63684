# Each domain's interval on its own degrees of freedom, for test_domain_intervals.py.
suppressMessages(library(survey))
for (file in list.files(pattern = "^[0-9]+\\.csv$")) {
  design <- svydesign(~village, strata = ~stratum, weights = ~w, nest = TRUE, data = read.csv(file))
  found <- NULL
  for (statistic in c("total", "mean", "median")) for (level in sort(unique(design$variables$domain))) {
    part <- subset(design, domain == level & y > 20)
    ends <- switch(statistic,
      total = confint(svytotal(~y, part), df = degf(part)),
      mean = confint(svymean(~y, part), df = degf(part)),
      median = confint(svyquantile(~y, part, 0.5, qrule = "math", df = degf(part)))
    )
    found <- rbind(found, data.frame(degrees_of_freedom = degf(part), lower = ends[1], upper = ends[2]))
  }
  write.csv(found, paste0("r-", file), row.names = FALSE)
}
