# A cache fails and comes back empty, another turns slow, and a link is cut. See the charts over time.
version: 1
topology: ../topologies/uniform.yaml
workload:
  zipf: { requests: 40000, objects: 4000, rate: 100, size: 10kB }
compare: [flood, fuzzy, directory]
faults:
  - { node: cache-1, at: 80s, for: 60s, restart: cold }
  - { node: cache-2, at: 200s, for: 40s, slow: 300ms }
  - { link: [cache-3, cache-4], at: 300s, for: 40s }
