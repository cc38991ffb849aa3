# How worthwhile is it to query a sibling? The `fuzzy` strategy asks those that score highest.
# The inputs and the eight rules are Linares and Orozco's; the curves' parameters are ours.
version: 1
name: candidacy
description: Scores a sibling by its busy rate, hit rate and distance (Linares and Orozco).
inference: mamdani

inputs:
  busy:
    description: The share of the sibling's client slots in use.
    range: [0, 1]
    sets:
      normal: { z: [0.4, 1] }
      high: { s: [0.4, 1] }
  hit:
    description: The sibling's recent hit rate over the best sibling's.
    range: [0, 1]
    sets:
      poor: { z: [0, 1] }
      good: { s: [0, 1] }
  distance:
    description: The sibling's round-trip time over the parent's or origin's.
    range: [0, 2]
    sets:
      near: { z: [0, 2] }
      distant: { s: [0, 2] }

output:
  name: candidacy
  range: [0, 1]
  sets:
    poor: { z: [0, 1] }
    good: { s: [0, 1] }

rules:
  - if busy is high and hit is good and distance is near then candidacy is poor
  - if busy is high and hit is good and distance is distant then candidacy is poor
  - if busy is high and hit is poor and distance is near then candidacy is poor
  - if busy is high and hit is poor and distance is distant then candidacy is poor
  - if busy is normal and hit is good and distance is near then candidacy is good
  - if busy is normal and hit is good and distance is distant then candidacy is good
  - if busy is normal and hit is poor and distance is near then candidacy is good
  - if busy is normal and hit is poor and distance is distant then candidacy is poor
