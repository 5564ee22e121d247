packages:
  - packages/*
  - apps/*
  - examples
  - bench

# chdb belongs to @mt/oracle, and tests find it from the root.
publicHoistPattern:
  - chdb

ignoredBuiltDependencies:
  - chdb
