# Replacement policy by strategy: what a sibling holds depends on what it evicts.
version: 1
topology: ../topologies/uniform.yaml
repeats: 3
workload:
  zipf: { requests: 8000, objects: 4000, size: { max: 200kB } }
warmup: 20%
compare: [none, flood, fuzzy]
sweep:
  topology.defaults.policy: [lru, lfu-da, gdsf, fuzzy12, fuzzy20, sieve, s3-fifo]
