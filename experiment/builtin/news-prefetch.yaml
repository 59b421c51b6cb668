description: Life-cycle based prefetching of news, and the users that it lets a server carry (Kim et al., Figures 4, 8 and 9)

workloads:
  news:
    preset: news
  zipf:
    preset: zipf
    set: {alpha: 1, objects: 100}
  multi-selection-3:
    preset: zipf
    set: {law: multi_selection_zipf, k: 3, theta: 1, objects: 100}
  multi-selection-5:
    preset: zipf
    set: {law: multi_selection_zipf, k: 5, theta: 1, objects: 100}

grids:
  - name: popularity
    kind: ranks
    workload: [zipf, multi-selection-3, multi-selection-5]
  # LRU and S3-FIFO are not in the paper.
  - name: policies
    workload: news
    policy: [lbf:window=30m, prefetch-frequency:window=30m, lru, s3fifo]
    size: &sizes [150MiB, 300MiB, 600MiB, 1200MiB, 2400MiB]
    warmup: 5%
  - name: smoothing
    workload: news
    vary:
      sf: [0, 0.25, 0.5, 0.75, 1]
      interval: [10m, 30m, 2h]
    policy: lbf:window=$interval:sf=$sf
    size: 600MiB
    warmup: 5%
  - name: server
    workload: news
    policy: news-server:window=30m
    size: *sizes
    warmup: 5%

charts:
  - name: figure-4-popularity
    title: Multi-Selection Zipf against Zipf, 100 articles
    data: ranks
    x: rank
    y: share
    by: workload
    log: [x, y]
    labels: {zipf: Zipf, multi-selection-3: 3 selections, multi-selection-5: 5 selections}
  - name: figure-8-miss-rate
    title: Miss rate against the size of the prefetch cache
    where: {grid: policies}
    y: miss_ratio
    by: policy
    labels: {"lbf:window=30m": lbf, "prefetch-frequency:window=30m": prefetch-frequency}
  - name: figure-9-users
    title: Concurrent users; the disks alone carry 60
    where: {grid: server}
    y: [concurrent_users, concurrent_users_with_overhead]
    y_label: Concurrent users
    labels: {concurrent_users: prefetching is free, concurrent_users_with_overhead: a prefetch costs one request}
  - name: smoothing
    title: The smoothing factor; 0 is frequency alone
    where: {grid: smoothing}
    x: sf
    x_label: Smoothing factor
    y: miss_ratio
    by: interval
