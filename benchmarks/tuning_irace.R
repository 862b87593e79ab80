# irace with its default settings. Each run is a line to the calling process, which answers with
# the result, so that no process starts for a run.
# Arguments: the parameter file, the number of problems, the budget in runs, and the seed.
suppressMessages(library(irace))
arguments <- commandArgs(trailingOnly = TRUE)
answers <- file("stdin", "r")

say <- function(word, ...) {
  cat(word, ..., "\n")
  flush(stdout())
}
settings <- function(configuration) vapply(configuration, as.character, "")

parameters <- readParameters(arguments[1])
scenario <- defaultScenario(list(
  instances = seq_len(as.integer(arguments[2])),
  maxExperiments = as.integer(arguments[3]),
  seed = as.integer(arguments[4]),
  logFile = "",
  targetRunner = function(experiment, scenario) {
    say("RUN", experiment$instance, experiment$seed, settings(experiment$configuration))
    list(cost = as.numeric(readLines(answers, 1)))
  }
))
elites <- irace(scenario, parameters)
say("WINNER", settings(removeConfigurationsMetaData(elites[1, ])))
