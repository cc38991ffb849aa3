# yaml-language-server: $schema=schemas/topology.schema.json
version: 1
origin: { rtt: 200ms, bandwidth: 10Mbit/s }
defaults: { cache: 5MB, policy: lru, maxClients: 1000 }

nodes:
  edge: { count: 8 } # edge-1 to edge-8; "edge" names them all
  regional: { cache: 20%, policy: gdsf } # a share of the workload's unique bytes

siblings:
  - { mesh: [edge], rtt: 10ms } # everyone asks everyone
  # - { from: edge-1, to: [edge-2], rtt: 30ms } # one way

parents:
  - { from: edge, to: regional, rtt: 40ms }

links: # overrides for one pair
  - { between: [edge-1, edge-2], rtt: 80ms, jitter: 5ms, bandwidth: 100Mbit/s }
