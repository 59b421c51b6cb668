description: Popularity, life cycles and prefetching of news (Kim et al.)

# The paper's newspaper log is not available, and the news preset stands in for it.
# As that preset is drawn from Multi-Selection Zipf and a life cycle, Figures 2, 5
# and 6 show the method and prove nothing. To test the paper on a log of your own,
# write news: {input: access.log}.
repeats: 3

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
  # The laws that Figures 2 and 5 set beside the news, over as many articles.
  zipf-300:
    preset: zipf
    set: {alpha: 1, objects: 300}
  exponential-300:
    preset: zipf
    set: {law: exponential, popularity.exponential.rate: 0.01, objects: 300}
  multi-selection-300:
    preset: zipf
    set: {law: multi_selection_zipf, k: 5, theta: 1, objects: 300}

grids:
  - name: daily-popularity
    kind: ranks
    workload: [news, zipf-300, exponential-300, multi-selection-300]
    period: 1d
    repeats: 1
  - name: life-cycle
    kind: lives
    workload: news
    period: 1h
    repeats: 1
  - name: popularity
    kind: ranks
    workload: [zipf, multi-selection-3, multi-selection-5]
    repeats: 1
  # The paper's Equation 1 and Figure 7 differ in sign. LRU and S3-FIFO are not in it.
  - name: policies
    workload: news
    policy: [lbf:window=30m:sign=eq1, lbf:window=30m, prefetch-frequency:window=30m, lru, s3fifo]
    size: &sizes [150MiB, 300MiB, 600MiB, 1200MiB, 2400MiB]
    warmup: 5%
  - name: smoothing
    workload: news
    vary:
      sf: [0, 0.25, 0.5, 0.75, 1]
      interval: [10m, 30m, 2h]
      sign: [eq1, fig7]
    policy: lbf:window=$interval:sf=$sf:sign=$sign
    size: 600MiB
    warmup: 5%
  - name: server
    workload: news
    policy: news-server:window=30m
    size: *sizes
    warmup: 5%

charts:
  - &ranks
    name: figure-2a-popularity
    title: Popularity of the articles in a mean day
    subtitle: The news preset stands in for the paper's log
    data: ranks
    where: {workload: news}
    log: none
    labels: {news: news, zipf-300: Zipf, exponential-300: "exponential, rate 0.01", multi-selection-300: 5 selections}
  - {<<: *ranks, name: figure-2b-laws, title: The articles against Zipf and an exponential law, where: {workload: [news, zipf-300, exponential-300]}, log: [x, y]}
  - name: figure-4-popularity
    title: Multi-Selection Zipf against Zipf, 100 articles
    data: ranks
    where: {grid: popularity}
    x: rank
    y: share
    by: workload
    log: [x, y]
    labels: {zipf: Zipf, multi-selection-3: 3 selections, multi-selection-5: 5 selections}
  - {<<: *ranks, name: figure-5-multi-selection, title: The articles against Multi-Selection Zipf, where: {workload: [news, multi-selection-300]}, log: [x, y]}
  - name: figure-6a-life-cycle
    title: Requests by the age of their article, hour by hour
    subtitle: The news preset stands in for the paper's log
    data: lives
    where: {object: all}
  - name: figure-6b-two-articles
    title: The most requested article, and the one that overtakes it
    subtitle: The news preset stands in for the paper's log
    data: lives
    where: {object: [leader, successor]}
    x_label: Time since the leader's first request
    y: requests
    y_label: Requests an hour
  - name: figure-8-miss-rate
    title: Miss rate against the size of the prefetch cache
    where: {grid: policies}
    y: miss_ratio
    by: policy
    labels: &policies
      "lbf:window=30m:sign=eq1": lbf, Equation 1
      "lbf:window=30m": lbf, Figure 7
      "prefetch-frequency:window=30m": prefetch-frequency
  - name: misses-against-frequency
    title: Misses saved by the life-cycle term
    where: &prefetchers {grid: policies, policy: [lbf, prefetch-frequency]}
    y: misses
    y_label: Misses saved against frequency alone
    by: policy
    baseline: {policy: prefetch-frequency}
    relative: reduction
    labels: *policies
  # Section 1.1 argues that popularity alone replaces articles too often.
  - name: loads
    title: Articles loaded into the prefetch cache
    where: *prefetchers
    y: prefetches
    y_label: Articles loaded
    by: policy
    from_zero: true
    labels: *policies
  - name: figure-9-users
    title: Concurrent users against the size of the prefetch cache
    where: {grid: server}
    y: [concurrent_users, concurrent_users_with_overhead, concurrent_users_without_cache]
    from_zero: true
    y_label: Concurrent users
    labels: {concurrent_users: prefetching is free, concurrent_users_with_overhead: a prefetch costs one request, concurrent_users_without_cache: no prefetching}
  - name: smoothing
    title: The smoothing factor; 0 is frequency alone
    where: {grid: smoothing}
    x: sf
    x_label: Smoothing factor
    y: miss_ratio
    by: [interval, sign]
