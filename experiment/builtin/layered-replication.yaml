description: Layered replication against LRU, LFU and per-layer caching as popularity grows more skewed (Su et al., Figures 1 to 3)

# Each seed draws its own network of 21 nodes. The first half of the requests
# trains the placement and warms the caches; the paper's 10,000 follow.
repeats: 10
warmup: 50%
topology: random:nodes=21:caches=6:origins=15

workloads:
  layered:
    preset: layered
    requests: 20k
    set: {alpha: $alpha}

vary:
  alpha: [0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9]

routing:
  - layered:period=50%
  - layered:period=50%:gain=per-byte
  - layer-lfu
  - stream-lfu
  - stream-lru

grids:
  - name: skew
    size: 10%
  # The paper gives no capacity, nor says whether its LFU may fetch from peers.
  - name: size
    vary: {alpha: 0.8}
    size: [5%, 10%, 20%, 30%]
    routing:
      - layered:period=50%
      - layered:period=50%:gain=per-byte
      - layer-lfu
      - stream-lfu:peers=true
      - layered:gain=per-byte:oracle=true
      - stream-lfu:peers=false

charts:
  - name: figure-1-hops
    title: Hops to the layers of a request
    where: {grid: skew}
    x: alpha
    x_label: Zipf parameter
    y: layer_hops
    y_label: Hops, summed over layers
    by: routing
    labels: &schemes
      "layered:period=50%": layered
      "layered:period=50%:gain=per-byte": layered, per byte
      "layered:gain=per-byte:oracle=true": layered, per byte (oracle)
      "stream-lfu:peers=true": stream-lfu
      "stream-lfu:peers=false": stream-lfu, no peers
  - name: figure-2-traffic
    title: Network traffic, placement included
    where: {grid: skew}
    x: alpha
    x_label: Zipf parameter
    y: traffic_bytes
    y_label: Bytes times links crossed
    by: routing
    labels: *schemes
  - name: figure-3-hit-ratio
    title: Requests served without an origin
    where: {grid: skew}
    x: alpha
    x_label: Zipf parameter
    y: hit_ratio
    by: routing
    labels: *schemes
  - name: hops-saved
    title: Hops saved against whole-stream LFU
    where: {grid: size}
    x: size
    y: layer_hops
    baseline: {routing: "stream-lfu:peers=true"}
    relative: reduction
    by: routing
    labels: *schemes
