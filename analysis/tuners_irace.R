# Runs irace for tuners.py, which does each run: a RUN line goes out, and its cost comes back.
# Arguments: the parameters in irace's format, the first configuration, the instances, the budget and the seed.
suppressMessages(library(irace))
arguments <- commandArgs(trailingOnly = TRUE)
parameters <- readParameters(text = arguments[1])
first <- read.csv(text = arguments[2], header = FALSE, col.names = parameters$names)
costs <- file("stdin", "r")

say <- function(word, configuration, ...) {
  cat("\n", word, unlist(configuration[parameters$names]), ..., "\n")
  flush(stdout())
}

run <- function(experiment, scenario) {
  say("RUN", experiment$configuration, experiment$instance, experiment$seed)
  list(cost = as.numeric(readLines(costs, n = 1)))
}

scenario <- list(
  targetRunner = run,
  initConfigurations = first,
  instances = strsplit(arguments[3], ",")[[1]],
  maxExperiments = as.integer(arguments[4]),
  seed = as.integer(arguments[5]),
  logFile = ""
)
say("BEST", irace(scenario, parameters)[1, ])
