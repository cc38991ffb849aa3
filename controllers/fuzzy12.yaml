# The `fuzzy12` policy evicts the object with the highest probability.
# The twelve rules are Calzarossa and Valli's. The curves are ours, chosen on Boston University's room 272.
version: 1
name: fuzzy12
description: Replacement probability from frequency, time and size (Calzarossa and Valli).
inference: sugeno # with `max`, this is the paper's centroid of four masses
and: product
aggregation: max

inputs:
  frequency:
    description: Requests since the object was stored.
    range: [1, 20]
    sets:
      low: { trapezoid: [1, 1, 1, 2] }
      medium: { trapezoid: [1, 2, 2, 4] }
      high: { trapezoid: [2, 4, 20, 20] }
  time:
    description: Time since its last request, over the mean of that in the cache.
    range: [0, 4]
    sets:
      very-low: { trapezoid: [0, 0, 0, 0.02] }
      low: { triangle: [0, 0.02, 0.1] }
      medium: { triangle: [0.02, 0.1, 0.5] }
      high: { triangle: [0.1, 0.5, 3] }
      very-high: { trapezoid: [0.5, 3, 4, 4] }
  size:
    description: In bytes.
    range: [0, 200000]
    sets:
      low: { trapezoid: [0, 0, 0, 20000] }
      medium: { triangle: [0, 20000, 100000] }
      high: { trapezoid: [20000, 100000, 200000, 200000] }

output:
  name: probability
  default: 0 # where no rule fires
  sets:
    low: { constant: 0.25 }
    medium: { constant: 0.5 }
    high: { constant: 0.75 }
    very-high: { constant: 1 }

rules:
  - if frequency is low and time is very-high and size is medium then probability is very-high
  - if frequency is low and time is high and size is high then probability is very-high
  - if frequency is medium and time is very-high and size is high then probability is very-high
  - if frequency is low and time is very-high and size is high then probability is very-high
  - if frequency is low and time is high and size is low then probability is high
  - if frequency is medium and time is high and size is low then probability is medium
  - if frequency is medium and time is very-high and size is medium then probability is high
  - if frequency is medium and time is high and size is high then probability is high
  - if frequency is high and time is very-high and size is high then probability is low
  - if frequency is high and time is high and size is high then probability is low
  - if frequency is low and time is medium and size is high then probability is high
  - if frequency is medium and time is high and size is medium then probability is medium
