# Ni, Tsang, Yeung and Hei, "Hierarchical Content Routing in Large-Scale Multimedia
# Content Delivery Network": Table I and Figures 3 to 6.
#
# Six servers of 50 GB with LRU-2 and 300 streams each. The paper does not give the
# Zipf exponent (here 0.8), the mix of its three types (10:1:1), the rates, or the
# demand at each server (equal; with skew 0.5 it falls as 1/sqrt(rank)).
description: Query, digest, directory and hashing among video servers (Ni et al.)
repeats: 3

workloads:
  steady-rate:
    preset: vod
    requests: 400k
    set: {rate: 60/min}
  daily-rate:
    preset: vod
    requests: 400k
    set: {rate: 60/min, rhythm: daily}
  videos:
    preset: vod
    requests: 400k
    set: {rate: $per_minute/min}

workload: steady-rate
topology: cluster:servers=6:streams=300
policy: lru-k:k=2
size: 50GB
warmup: 50%

grids:
  - name: overhead
    topology: cluster:servers=$servers
    routing: [query, digest, directory, hash, semi-hash]
    vary: {servers: [2, 4, 6, 10, 16]}
    repeats: 1
  - name: load
    workload: videos
    topology: cluster:servers=6:streams=300:skew=$skew
    routing: [query, hash, semi-hash]
    vary: {per_minute: [45, 60, 75, 90, 105, 120], skew: [0, 0.5]}
  - name: local-share
    workload: [steady-rate, daily-rate]
    routing: semi-hash:local=$local
    vary: {local: [0, 0.1, 0.2, 0.4, 0.6, 0.8, 1]}

charts:
  - name: table1-queries
    title: "Table I: query messages against cluster size"
    x: servers
    x_label: Servers in the cluster
    y: query_messages
    by: routing
    where: {grid: overhead}
  - name: table1-updates
    title: "Table I: update messages against cluster size"
    x: servers
    x_label: Servers in the cluster
    y: update_messages
    by: routing
    where: {grid: overhead}
  - name: table1-delay
    title: "Table I: routing delay against cluster size"
    x: servers
    x_label: Servers in the cluster
    y: routing_delay_ms
    by: routing
    where: {grid: overhead}
  - name: figure3-local-hit-ratio
    title: "Figure 3: local hit ratio"
    x: per_minute
    x_label: Requests a minute
    y: local_hit_ratio
    by: routing
    where: {grid: load, skew: 0}
    labels: &schemes {query: "query, digest or directory", hash: pure hashing, semi-hash: semi-hashing (0.2)}
  - name: figure4-cluster-hit-ratio
    title: "Figure 4: cluster hit ratio"
    x: per_minute
    x_label: Requests a minute
    y: cluster_hit_ratio
    by: routing
    where: {grid: load, skew: 0}
    labels: *schemes
  - name: figure5-blocking-equal-demand
    title: "Figure 5: blocking, with equal demand at each server"
    x: per_minute
    x_label: Requests a minute
    y: blocked_ratio
    by: routing
    where: {grid: load, skew: 0}
    labels: *schemes
  - name: figure5-blocking-uneven-demand
    title: "Figure 5: blocking, with uneven demand"
    x: per_minute
    x_label: Requests a minute
    y: blocked_ratio
    by: routing
    where: {grid: load, skew: 0.5}
    labels: *schemes
  - name: figure6-local-share
    title: "Figure 6: semi-hashing against the local share"
    x: local
    x_label: Local share of each cache
    y: [local_hit_ratio, cluster_hit_ratio]
    each: workload
    where: {grid: local-share}
