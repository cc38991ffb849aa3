# A university with four sites of four caches each. A site's caches share a switch; the sites lie
# ever farther apart, and the field station is farther from the others than the origin is.
version: 1
origin: { rtt: 100ms, bandwidth: 20Mbit/s }
defaults: { cache: 8MB, policy: lru, maxClients: 200 }

nodes:
  main: { count: 4, cache: 12MB } # main-1 to main-4; "main" names them all
  science: { count: 4 }
  medicine: { count: 4 }
  field: { count: 4, cache: 4MB }

siblings:
  - { mesh: [main, science, medicine, field], rtt: 2ms, jitter: 1ms, bandwidth: 100Mbit/s }

links: # each overrides the mesh for one pair of nodes or groups
  - { between: [main, science], rtt: 30ms, jitter: 4ms }
  - { between: [main, medicine], rtt: 60ms, jitter: 6ms }
  - { between: [science, medicine], rtt: 80ms, jitter: 6ms }
  - { between: [main, field], rtt: 110ms, jitter: 10ms }
  - { between: [science, field], rtt: 130ms, jitter: 10ms }
  - { between: [medicine, field], rtt: 150ms, jitter: 10ms }
