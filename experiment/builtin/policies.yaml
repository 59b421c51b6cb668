description: The common eviction policies, by cache size and skew
repeats: 3

workloads:
  zipf:
    preset: zipf
    requests: 250k
    set: {alpha: $alpha, objects: 25k}
  media:
    preset: medisyn
    requests: 250k

policy: [fifo, lru, clock, sieve, lfu, s3fifo, arc, belady]
warmup: 20%

grids:
  - name: size
    vary: {alpha: 0.9}
    size: [0.5%, 1%, 2%, 5%, 10%, 20%, 40%]
  - name: skew
    workload: zipf
    vary: {alpha: [0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2]}
    size: 5%

charts:
  - name: hit-ratio
    x: capacity
    y: hit_ratio
    by: policy
    each: workload
    where: {grid: size}
  - name: byte-hit-ratio
    x: capacity
    y: byte_hit_ratio
    by: policy
    each: workload
    where: {grid: size}
  - name: ranking
    title: Policies ranked by the misses they save against LRU
    kind: heatmap
    x: size
    y: misses
    by: policy
    each: workload
    where: {grid: size}
    baseline: {policy: lru}
    relative: reduction
  - name: skew
    x: alpha
    x_label: Zipf exponent
    y: hit_ratio
    by: policy
    where: {grid: skew}
