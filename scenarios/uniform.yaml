# The null case. All siblings are alike, so fuzzy has nothing to learn and can do no better than random.
version: 1
topology: ../topologies/uniform.yaml
repeats: 3 # three seeds, for error bars
workload:
  zipf: { requests: 10000, objects: 5000, alpha: 0.8, size: 10kB }
compare: [flood, fuzzy, random, oracle]
