# The `sugeno` policy evicts the object with the lowest rank. The inputs, the two bells for each and the
# rise of the rank with all three are Saha and others'. The numbers are ours: frequency weighs most, bytes least.
version: 1
name: sugeno
description: Ranks an object by frequency, latency and bytes (Saha and others).
inference: sugeno
and: product

inputs:
  frequency:
    description: Requests since the object was stored, over the largest seen so far.
    range: [0, 1]
    sets:
      low: { bell: [0.5, 1, 0] }
      high: { bell: [0.5, 1, 1] }
  latency:
    description: Its fetch time, over the largest seen so far.
    range: [0, 1]
    sets:
      low: { bell: [0.5, 1, 0] }
      high: { bell: [0.5, 1, 1] }
  bytes:
    description: Its size, over the largest seen so far.
    range: [0, 1]
    sets:
      low: { bell: [0.5, 1, 0] }
      high: { bell: [0.5, 1, 1] }

output:
  name: rank
  range: [0, 7]
  sets:
    r0: { constant: 0 }
    r1: { constant: 1 }
    r2: { constant: 2 }
    r3: { constant: 3 }
    r4: { constant: 4 }
    r5: { constant: 5 }
    r6: { constant: 6 }
    r7: { constant: 7 }

rules:
  - if frequency is low and latency is low and bytes is low then rank is r0
  - if frequency is low and latency is low and bytes is high then rank is r1
  - if frequency is low and latency is high and bytes is low then rank is r2
  - if frequency is low and latency is high and bytes is high then rank is r3
  - if frequency is high and latency is low and bytes is low then rank is r4
  - if frequency is high and latency is low and bytes is high then rank is r5
  - if frequency is high and latency is high and bytes is low then rank is r6
  - if frequency is high and latency is high and bytes is high then rank is r7
