description: Which articles to replicate on a news server's disks, by deadline failures (Kim et al., Figures 12 and 13)

# The default disks feed 60 streams and hold the articles twice. Replicas are
# chosen from the first half of the requests and judged on the second.
repeats: 5
warmup: 50%

workloads:
  articles:
    preset: zipf
    requests: 8k
    set: {alpha: 1, objects: 40, size: 90MiB}

# The cache holds 4 of the 40 articles, the top 10%.
size: 360MiB

# The paper gives no deadline. A block plays for 250ms and is read in 17ms.
vary:
  users: [60, 75, 90, 105, 120]
  deadline: [250ms, 50ms]

grids:
  - name: cache
    policy:
      - news-server:deadline=$deadline:users=$users:admit=all:period=50%:replicas=none
      - news-server:deadline=$deadline:users=$users:admit=all:period=50%:replicas=hottest
      - news-server:deadline=$deadline:users=$users:admit=all:period=50%:aim=5%
      - news-server:deadline=$deadline:users=$users:admit=all:period=50%:aim=15%
      - news-server:deadline=$deadline:users=$users:admit=all:period=50%:aim=25%
  - name: no-cache
    policy: news-server:prefetch=none:deadline=$deadline:users=$users:admit=all:period=50%:replicas=hottest
  - name: disks
    vary: {users: [60, 90], deadline: 50ms}
    policy: news-server:deadline=$deadline:users=$users:admit=all:period=50%:aim=15%

charts:
  - name: figure-12-failures
    title: Late blocks, by which articles have replicas
    where: {grid: cache}
    each: deadline
    x: users
    x_label: Concurrent users
    y: deadline_failure_ratio
    labels: &rules
      "news-server:replicas=none": no replicas
      "news-server:replicas=hottest": hottest articles
      "news-server:aim=5%": Equation 3, ranks 0-10%
      "news-server:aim=15%": Equation 3, ranks 10-20%
      "news-server:aim=25%": Equation 3, ranks 20-30%
  - name: failures-saved
    title: Late blocks saved against no replicas, with a deadline of 50 ms
    where: {grid: cache, deadline: 50ms}
    kind: bars
    x: users
    x_label: Concurrent users
    y: deadline_failures
    baseline: {policy.replicas: none}
    relative: reduction
    y_label: Late blocks saved
    labels: *rules
  - name: cache
    title: Late blocks with and without the prefetch cache
    where: {policy.replicas: hottest, deadline: 250ms}
    x: users
    x_label: Concurrent users
    y: deadline_failure_ratio
    by: grid
  - name: figure-13-disks
    title: Late blocks by disk, with a deadline of 50 ms
    where: {grid: disks}
    kind: bars
    x: users
    x_label: Concurrent users
    y: [disk_1_failure_ratio, disk_2_failure_ratio, disk_3_failure_ratio, disk_4_failure_ratio]
    y_label: Share of the disk's reads
    labels: {disk_1_failure_ratio: disk 1, disk_2_failure_ratio: disk 2, disk_3_failure_ratio: disk 3, disk_4_failure_ratio: disk 4}
