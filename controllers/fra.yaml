# The durable half of the `fra` policy evicts the object with the highest priority. Muralidhar and Geethanjali
# print three rules: all favourable, all medium and all unfavourable. The other 24 go by which side has more weight.
version: 1
name: fra
description: Priority for eviction from frequency, recency and size (Muralidhar and Geethanjali).
inference: mamdani

inputs:
  frequency:
    description: Requests since the object was stored.
    range: [2, 10]
    sets:
      low: { triangle: [2, 2, 4] }
      medium: { triangle: [2, 4, 10] }
      high: { triangle: [4, 10, 10] }
  recency:
    description: Time since its last request, over the mean of that in the durable half.
    range: [0, 2]
    sets:
      low: { triangle: [0, 0, 1] }
      medium: { triangle: [0, 1, 2] }
      high: { triangle: [1, 2, 2] }
  size:
    description: In bytes.
    range: [0, 50000]
    sets:
      short: { triangle: [0, 0, 10000] }
      medium: { triangle: [0, 10000, 50000] }
      high: { triangle: [10000, 50000, 50000] }

output:
  name: priority
  sets:
    low: { triangle: [0, 0, 0.5] }
    medium: { triangle: [0, 0.5, 1] }
    high: { triangle: [0.5, 1, 1] }

rules:
  - if frequency is low and recency is low and size is short then priority is low
  - if frequency is low and recency is low and size is medium then priority is medium
  - if frequency is low and recency is low and size is high then priority is high
  - if frequency is low and recency is medium and size is short then priority is medium
  - if frequency is low and recency is medium and size is medium then priority is high
  - if frequency is low and recency is medium and size is high then priority is high
  - if frequency is low and recency is high and size is short then priority is high
  - if frequency is low and recency is high and size is medium then priority is high
  - if frequency is low and recency is high and size is high then priority is high
  - if frequency is medium and recency is low and size is short then priority is low
  - if frequency is medium and recency is low and size is medium then priority is low
  - if frequency is medium and recency is low and size is high then priority is medium
  - if frequency is medium and recency is medium and size is short then priority is low
  - if frequency is medium and recency is medium and size is medium then priority is medium
  - if frequency is medium and recency is medium and size is high then priority is high
  - if frequency is medium and recency is high and size is short then priority is medium
  - if frequency is medium and recency is high and size is medium then priority is high
  - if frequency is medium and recency is high and size is high then priority is high
  - if frequency is high and recency is low and size is short then priority is low
  - if frequency is high and recency is low and size is medium then priority is low
  - if frequency is high and recency is low and size is high then priority is low
  - if frequency is high and recency is medium and size is short then priority is low
  - if frequency is high and recency is medium and size is medium then priority is low
  - if frequency is high and recency is medium and size is high then priority is medium
  - if frequency is high and recency is high and size is short then priority is low
  - if frequency is high and recency is high and size is medium then priority is medium
  - if frequency is high and recency is high and size is high then priority is high
