description: Which articles to replicate on a news server's disks (Kim et al.)

# The default disks feed 60 streams and hold the articles twice. The first half
# of the requests is a warm-up.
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
  # Section 5.4.2: one band of known ranks is on every disk.
  - name: bands
    policy:
      - news-server:deadline=$deadline:users=$users:admit=all:oracle=true:replicas=none
      - news-server:deadline=$deadline:users=$users:admit=all:oracle=true:replicas=band:band=0%-10%
      - news-server:deadline=$deadline:users=$users:admit=all:oracle=true:replicas=band:band=10%-20%
      - news-server:deadline=$deadline:users=$users:admit=all:oracle=true:replicas=band:band=20%-30%
  # Ranks learnt in the warm-up, and all the spare room shared out.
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
    policy: news-server:deadline=$deadline:users=$users:admit=all:oracle=true:replicas=band

charts:
  - &failures
    name: figure-12-failures-50ms
    title: Late blocks, by the band of ranks that is fully replicated
    where: {grid: bands, deadline: 50ms}
    subtitle: Deadline 50 ms
    x: users
    x_label: Concurrent users
    y: deadline_failure_ratio
    from_zero: true
    labels: &rules
      "news-server:replicas=none": no replicas
      "news-server:replicas=band:band=0%-10%": ranks 0-10%
      "news-server:replicas=band:band=10%-20%": ranks 10-20%
      "news-server:replicas=band:band=20%-30%": ranks 20-30%
      "news-server:replicas=hottest": hottest articles
      "news-server:aim=5%": Equation 3, ranks 0-10%
      "news-server:aim=15%": Equation 3, ranks 10-20%
      "news-server:aim=25%": Equation 3, ranks 20-30%
  # With this deadline the rules hardly differ, and lines would coincide.
  - {<<: *failures, name: figure-12-failures-250ms, subtitle: Deadline 250 ms, where: {grid: bands, deadline: 250ms}, kind: bars}
  - {<<: *failures, name: equation-3-failures, title: "Late blocks, by the rule that shares out all spare room", where: {grid: cache, deadline: 50ms}}
  - name: failures-saved
    title: Late blocks saved against no replicas, with a deadline of 50 ms
    where: {grid: bands, deadline: 50ms}
    kind: bars
    x: users
    x_label: Concurrent users
    y: deadline_failures
    baseline: {grid: bands, policy.replicas: none}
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
