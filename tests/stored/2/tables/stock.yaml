# The hake sample, with its catches divided by fleet and half-year, and its last CPUE as a survey after the last catch.
data:
  - {file: catch.csv, by: fleet, season: step}
  - survey.csv
series:
  - {name: Survey, catch: [trawl/catch, line/catch], index: survey}
