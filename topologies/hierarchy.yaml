# Two regions of four edge caches. Each region has a parent, and the two share a national one.
version: 1
origin: { rtt: 200ms, bandwidth: 10Mbit/s }
defaults: { cache: 5MB }
nodes:
  north: { count: 4 }
  south: { count: 4 }
  north-hub: { cache: 15MB, policy: gdsf }
  south-hub: { cache: 15MB, policy: gdsf }
  national: { cache: 40MB, policy: lfu-da }
siblings:
  - { mesh: [north], rtt: 6ms }
  - { mesh: [south], rtt: 8ms }
  - { mesh: [north-hub, south-hub], rtt: 25ms, proxyOnly: true } # neither stores what the other sends
parents:
  - { from: north, to: north-hub, rtt: 15ms }
  - { from: south, to: south-hub, rtt: 15ms }
  - { from: [north-hub, south-hub], to: national, rtt: 30ms, query: false } # used, but never queried
