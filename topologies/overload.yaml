# Nine caches, of which the three large ones have too few client slots for their load.
version: 1
origin: { rtt: 200ms, bandwidth: 10Mbit/s }
defaults: { cache: 10MB, maxClients: 200 }
nodes:
  crowded: { count: 3, cache: 30MB, maxClients: 14 }
  calm: { count: 6 }
siblings:
  - { mesh: [crowded, calm], rtt: 20ms, jitter: 4ms, bandwidth: 100Mbit/s }
