# A service whose load and failure rates are known only roughly. Every number is assumed.
#
# {low, high} gives the 5th and the 95th percentile. Without `confidence` the answer is the one for the medians, with
# the chance that it holds: try --set requirements.confidence=null.
version: 1
name: Ticket sales

requirements:
  throughput: {low: 4000, high: 7000}
  availability: 99.99%
  confidence: 90%

nodes:
  vm:
    cost: 0.096/h
    mtbf: {low: 60d, high: 300d}
    detect: 30s
    startup: 2min
    failover: 15s
  db:
    cost: 0.52/h
    mtbf: {low: 120d, high: 2yr}
    detect: 30s
    startup: 8min
    failover: {low: 30s, high: 3min}

repair_policies:
  next_day: {time: {low: 12h, high: 48h}, cost: 90/yr}
  four_hours: {time: 4h, cost: 400/yr}

tiers:
  web: {node: vm, throughput: {low: 900, high: 1300}}
  api: {node: vm, throughput: 2000, load: 1.5}
  database: {node: db, active: 1, spares: 0..3}
