description: Layered replication against LRU, LFU and per-layer caching (Su et al.)

# Each seed draws its own network of 21 nodes. Two protocols are run.
#
# The paper's: 10,000 requests and no warm-up. The placement is given the
# popularities, and servers differ in demand (section 5.2; here as 1/sqrt(rank)).
# Every scheme starts empty and pays for filling its servers.
#
# Trained: 10,000 requests train the placement and warm the caches, and the next
# 10,000 are measured. No scheme pays for filling its servers.
repeats: 10
topology: random:nodes=21:caches=6:origins=15:skew=0.5

workloads:
  paper: {preset: layered, requests: 10k, set: {alpha: $alpha}}
  layered: {preset: layered, requests: 20k, set: {alpha: $alpha}}

vary:
  alpha: [0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9]

# The paper gives no capacity, nor says whether its LFU may fetch from peers.
grids:
  - name: paper-skew
    workload: paper
    size: 10%
    routing: [layered:oracle=true, layer-lfu, stream-lfu, stream-lru]
  - name: paper-size
    workload: paper
    vary: {alpha: 0.8}
    size: &sizes [5%, 10%, 20%, 30%]
    routing: [layered:oracle=true, layered:gain=per-byte:oracle=true, layer-lfu, stream-lfu:peers=true, stream-lfu:peers=false]
  - name: skew
    workload: layered
    warmup: 50%
    size: 10%
    routing: [layered:period=50%:fill=free, layer-lfu, stream-lfu, stream-lru]
  - name: size
    workload: layered
    warmup: 50%
    vary: {alpha: 0.8}
    size: *sizes
    routing: [layered:period=50%:fill=free, layered:period=50%:gain=per-byte:fill=free, layer-lfu, stream-lfu:peers=true, stream-lfu:peers=false]

charts:
  - &figure
    name: figure-1-hops
    title: Hops to the layers of a request
    subtitle: &as-published "As in the paper: popularities known, no warm-up"
    where: {grid: paper-skew}
    x: alpha
    x_label: Zipf parameter
    y: layer_hops
    by: routing
    labels: &schemes
      "layered:oracle=true": layered
      "layered:gain=per-byte:oracle=true": layered, per byte
      "layered:period=50%:fill=free": layered
      "layered:period=50%:gain=per-byte:fill=free": layered, per byte
      "stream-lfu:peers=true": stream-lfu
      "stream-lfu:peers=false": stream-lfu, no peers
  - {<<: *figure, name: figure-2-traffic, title: "Network traffic, filling included", y: traffic_bytes}
  - {<<: *figure, name: figure-3-hit-ratio, title: Requests served without an origin, y: hit_ratio}
  - &trained
    <<: *figure
    name: figure-1-hops-trained
    subtitle: &after-training Popularities learnt and caches warmed on the first half
    where: {grid: skew}
  - {<<: *trained, name: figure-2-traffic-trained, title: "Network traffic, filling left out", y: traffic_bytes}
  - {<<: *trained, name: figure-3-hit-ratio-trained, title: Requests served without an origin, y: hit_ratio}
  - &saved
    name: hops-saved
    title: Hops saved against whole-stream LFU
    subtitle: *as-published
    where: {grid: paper-size}
    x: size
    y: layer_hops
    y_label: Hops saved
    baseline: {routing: "stream-lfu:peers=true"}
    relative: reduction
    by: routing
    labels: *schemes
  - {<<: *saved, name: hops-saved-trained, subtitle: *after-training, where: {grid: size}}
