# Cache size by strategy: the larger each cache, the less there is to find in its siblings.
version: 1
topology: ../topologies/uniform.yaml
repeats: 3
workload:
  zipf: { requests: 8000, objects: 4000, size: { max: 200kB } }
warmup: 20%
compare: [none, flood, fuzzy, half-ring]
sweep:
  topology.defaults.cache: [1%, 2%, 5%, 10%, 20%]
