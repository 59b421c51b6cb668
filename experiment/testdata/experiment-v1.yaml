version: 1
description: Every kind of table and chart
formats: svg
seeds: [4, 5]
workloads:
  small: {preset: zipf, requests: 2k, scale: 1, set: {objects: $objects}}
vary: {objects: 200}
grids:
  - {name: replays, policy: [lru, fifo], unit: objects, size: 20, window: 10s}
  - {name: laws, kind: ranks}
charts:
  - name: gain
    title: Gain
    subtitle: on FIFO
    kind: bars
    x: policy
    y: [misses, miss_ratio]
    by: workload
    each: size
    where: {grid: replays}
    baseline: {policy: fifo}
    relative: reduction
    log: none
    x_label: Policy
    y_label: Fewer misses
    labels: {lru: LRU}
  - {name: over-time, data: windows, x: time}
  - {name: popularity, data: ranks}
