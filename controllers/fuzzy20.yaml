# The `fuzzy20` policy evicts the object with the highest probability. A reconstruction: Calzarossa and Valli
# describe their twenty rules (keep the very recent, evict the large, penalise few requests) but print none.
# The rules are ours, and `icpsim tune --keep-rules` fitted the curves to Boston University's room 272.
version: 1
name: fuzzy20
description: Replacement probability aimed at hit ratio (reconstructed after Calzarossa and Valli).
inference: sugeno
and: product

inputs:
  frequency:
    description: Requests since the object was stored.
    range: [1, 20]
    sets:
      low: { trapezoid: [1, 1, 1.502, 15.91] }
      high: { trapezoid: [1, 3.288, 20, 20.81] }
  time:
    description: Time since its last request, over the mean of that in the cache.
    range: [0, 4]
    sets:
      recent: { trapezoid: [0, 0, 0.1508, 0.2991] }
      middling: { triangle: [0, 0.04627, 7.281] }
      old: { trapezoid: [0.6764, 3, 3.057, 4] }
  logSize:
    description: The size's power of ten; 3 is a kilobyte.
    range: [2, 7]
    sets:
      tiny: { trapezoid: [2, 2, 2, 3.478] }
      small: { triangle: [3.079, 3.183, 4.006] }
      medium: { triangle: [3, 4, 5] }
      large: { triangle: [4, 5, 5.666] }
      huge: { trapezoid: [4.273, 6, 7, 7] }

output:
  name: probability
  default: 0
  sets:
    none: { constant: 0 }
    very-low: { constant: 0.125 }
    low: { constant: 0.25 }
    medium: { constant: 0.5 }
    high: { constant: 0.75 }
    very-high: { constant: 1 }

rules:
  - if frequency is low and time is recent and logSize is tiny then probability is none
  - if frequency is low and time is recent and logSize is small then probability is very-low
  - if frequency is low and time is recent and logSize is medium then probability is low
  - if frequency is low and time is recent and logSize is large then probability is medium
  - if frequency is low and time is recent and logSize is huge then probability is high
  - if frequency is low and time is middling and logSize is tiny then probability is very-low
  - if frequency is low and time is middling and logSize is small then probability is low
  - if frequency is low and time is middling and logSize is medium then probability is medium
  - if frequency is low and time is middling and logSize is large then probability is high
  - if frequency is low and time is middling and logSize is huge then probability is very-high
  - if frequency is low and time is old and logSize is tiny then probability is low
  - if frequency is low and time is old and logSize is small then probability is medium
  - if frequency is low and time is old and logSize is medium then probability is high
  - if frequency is low and time is old and logSize is large then probability is very-high
  - if frequency is low and time is old and logSize is huge then probability is very-high
  - if frequency is high and time is not old and logSize is not huge then probability is very-low
  - if frequency is high and logSize is tiny then probability is none
  - if frequency is high and time is old and logSize is not tiny then probability is medium
  - if frequency is high and logSize is large then probability is medium
  - if frequency is high and logSize is huge then probability is high
