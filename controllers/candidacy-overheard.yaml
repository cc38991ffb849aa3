# The controller of the `fuzzy-overheard` strategy. Unlike in `candidacy`, hit rate always counts.
version: 1
name: candidacy-overheard
description: Scores a sibling by what was overheard, then by hit rate, distance and busy rate.
inference: sugeno
and: product

inputs:
  overheard:
    description: 1 if this sibling was the last to ask us for the URL.
    range: [0, 1]
    sets:
      "no": { triangle: [0, 0, 1] }
      "yes": { triangle: [0, 1, 1] }
  ahead:
    description: 1 if this sibling does not ask us as a rule, so that we cannot overhear it.
    range: [0, 1]
    sets:
      "no": { triangle: [0, 0, 1] }
      "yes": { triangle: [0, 1, 1] }
  busy:
    range: [0, 1]
    sets:
      normal: { z: [0.4, 1] }
      high: { s: [0.4, 1] }
  hit:
    range: [0, 1]
    sets:
      poor: { triangle: [0, 0, 1] }
      good: { triangle: [0, 1, 1] }
  distance:
    range: [0, 2]
    sets:
      distant: { s: [0.5, 2] }

output:
  name: candidacy
  sets:
    none: { constant: 0 }
    poor: { constant: 0.1 }
    modest: { constant: 0.4 }
    fair: { constant: 0.5 }
    good: { constant: 0.7 }
    likely: { constant: 0.9 }
    best: { constant: 1 }

rules:
  - if busy is high then candidacy is none
  - if distance is distant then candidacy is poor with 0.5
  - if busy is normal and overheard is yes and hit is good then candidacy is best
  - if busy is normal and overheard is yes and hit is poor then candidacy is likely
  - if busy is normal and overheard is no and ahead is yes and hit is good then candidacy is good
  - if busy is normal and overheard is no and ahead is yes and hit is poor then candidacy is fair
  - if busy is normal and overheard is no and ahead is no and hit is good then candidacy is modest
  - if busy is normal and overheard is no and ahead is no and hit is poor then candidacy is poor
