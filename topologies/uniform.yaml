# Nine caches that are alike in every way.
version: 1
origin: { rtt: 100ms }
defaults: { cache: 5% } # of the workload's unique bytes
nodes:
  cache: { count: 9 }
siblings:
  - { mesh: [cache], rtt: 10ms }
