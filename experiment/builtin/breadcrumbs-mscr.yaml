# Kawabata, Hashimoto, Inamoto, Takaki, Ohta and Tamaki, "Content/Location Mapping
# with Cache-Location Resolution for In-network Guidance": Table IV, Figures 5 and 6.
#
# The paper's Tables I to III are the defaults of the topology and the schemes.
# It does not give the number of access routers (here one in each tier-3 domain),
# the rate (one request in 10 time units, which are seconds here), the length of
# a run or the activation delay (none). A packet is 1 kB.
description: Breadcrumbs and MSCR on 2,241 routers (Kawabata et al.)
repeats: 3

workloads:
  zipf-0.75:
    preset: zipf
    requests: 300k
    set: {alpha: 0.75, objects: 10000, size: 100kB, clients: 5000, client_skew: 0, rate: 1/10s}

topology: transit-stub:message=1kB
routing: [none, lce, mscr, mscr-bc]
unit: objects
size: [10, 20, 40, 60, 80, 100]
warmup: 33%

grids:
  - name: table4
  # Section III-E names only a domain as the location, and has a query that meets
  # a trail always follow it. Section II-A lets trails time out.
  - name: always-guided
    routing: [mscr-bc:privacy=domain:tf=1000h, breadcrumbs:tf=1000h]
    size: &few [10, 40, 100]
  - name: timeouts
    routing: [mscr-bc:privacy=domain, breadcrumbs]
    size: *few

charts:
  - name: table4-hit-ratio
    title: "Table IV: hit ratio with caches of 10 objects"
    x: routing
    y: hit_ratio
    where: {grid: table4, size: 10}
    labels: &schemes {none: IP, lce: IP + Cache, mscr: IP + Cache + MSCR, mscr-bc: IP + Cache + MSCR + BC}
  - name: table4-tier1-traffic
    title: "Table IV: tier-1 traffic with caches of 10 objects"
    x: routing
    y: tier1_traffic_ratio
    y_label: Tier-1 traffic, relative to IP
    where: {grid: table4, size: 10}
    labels: *schemes
  - name: figure5-hit-ratio
    title: "Figure 5: hit ratio against cache size"
    x: capacity
    y: hit_ratio
    by: routing
    where: {grid: table4}
    log: none
    labels: *schemes
  - name: figure6-tier1-traffic
    title: "Figure 6: tier-1 traffic against cache size"
    x: capacity
    y: tier1_traffic_ratio
    y_label: Tier-1 traffic, relative to IP
    by: routing
    where: {grid: table4}
    log: none
    labels: *schemes
  - name: domain-as-location
    title: "Section III-E: a domain as the location, against Breadcrumbs alone"
    x: capacity
    y: hit_ratio
    where: {grid: [always-guided, timeouts]}
    log: none
    labels:
      "mscr-bc:privacy=domain:tf=1000h": domain + BC, always guided
      "breadcrumbs:tf=1000h": BC, always guided
      "mscr-bc:privacy=domain": domain + BC, with timeouts
      breadcrumbs: BC, with timeouts
