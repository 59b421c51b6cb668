description: Reward-Penalty against caching, replication and their hybrids (Pallis et al.)

# The warm-up covers the two days in which the rivals train. The paper places its
# replicas beforehand; static:oracle=true does so, and static learns from two days.
repeats: 3
warmup: 2d
topology: as:nodes=3037:caches=20

workloads:
  medisyn:
    preset: medisyn
  crowd:
    preset: medisyn
    set: {crowd_share: 20%, crowd_start: 45d, crowd_rise: 2h, crowd_decay: 12h, crowd_objects: 5}

grids:
  - name: period
    workload: medisyn
    vary:
      days: [0.5, 1, 2, 4, 8, 16]
    routing: reward-penalty:period=${days}d
    size: [2%, 5%, 10%]
  - name: size
    workload: medisyn
    routing: &schemes [reward-penalty, src, hybrid, caching, static:oracle=true, static]
    size: &sizes [1%, 2%, 5%, 10%, 20%]
  # Not in the paper: the same cooperative caching under a modern policy.
  - name: modern
    workload: medisyn
    routing: caching
    policy: s3fifo
    size: *sizes
  - name: crowd
    workload: crowd
    routing: *schemes
    size: 5%
    window: 1d

charts:
  - name: figure-3-period
    title: Mean response time against the period T
    where: {grid: period}
    x: days
    x_label: T (days)
    log: x
    y: response_ms
    y_label: Mean response time
    by: size
  - name: figure-4-response-time
    title: Mean response time
    where: {grid: size, routing: [reward-penalty, src]}
    x: size
    log: x
    y: response_ms
  - name: response-time-against-caching
    title: Response time saved against caching with LRU
    where: &compared {grid: [size, modern]}
    kind: heatmap
    x: size
    y: response_ms
    baseline: {grid: size, routing: caching}
    relative: reduction
    y_label: Response time saved
  - name: figure-5-byte-hit-ratio
    title: Bytes served by the nearest surrogate
    where: *compared
    x: size
    log: x
    y: local_byte_hit_ratio
  - name: figure-6-hit-ratio
    title: Requests served by the nearest surrogate
    where: *compared
    x: size
    log: x
    y: local_hit_ratio
  - name: static-share
    title: Share of the storage that is static
    where: {grid: size, routing: [reward-penalty, src, hybrid]}
    x: size
    log: x
    y: static_share
    by: routing
  - name: flash-crowd
    title: A flash crowd halfway through the trace
    data: windows
    where: {grid: crowd}
    x: time
    x_label: Time since the warm-up
    y: hit_ratio
    y_label: Requests served without the origin
    by: routing
