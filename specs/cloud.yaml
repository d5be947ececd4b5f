# A web service in a three-zone cloud region: run the database and the cache ourselves, or buy them?
#
# Every number is assumed. Prices are of the order of on-demand list prices, and the managed services'
# availabilities are typical of what providers promise.
version: 1
name: Three-zone service

requirements:
  throughput: 12000
  availability: 99.99%
downtime_cost: 8000/h

nodes:
  small:  {cost: 0.096/h, mtbf: 180d, detect: 30s, startup: 2min, failover: 30s}
  large:  {cost: 0.384/h, mtbf: 180d, detect: 30s, startup: 2min, failover: 30s}
  memory: {cost: 0.252/h, mtbf: 180d, detect: 10s, startup: 5min, failover: 20s}
  db:     {cost: 1.008/h, mtbf: 120d, detect: 30s, startup: 8min, failover: 1min}

deployments:
  cloud:
    replace: 10min
    zones: {count: 3, mtbf: 1.5yr, mttr: 5h}

tiers:
  dns: {service: hosted_dns, cost: 50/month, availability: 99.999%}   # a fixed dependency
  web:
    options:
      - {node: small, throughput: 1500}
      - {node: large, throughput: 6500}
  api:
    load: 1.5
    options:
      - {node: small, throughput: 1100}
      - {node: large, throughput: 4600}
  cache:
    load: 4
    options:
      - {node: memory, throughput: 30000}
      - {service: managed_cache, cost: 0.7/h, availability: 99.99%}
  database:
    options:
      - {node: db, leader: true, needed: majority, active: [3, 5], spares: 0..2}
      - {service: managed_one_zone, cost: 1.2/h, availability: 99.5%}
      - {service: managed_multi_zone, cost: 2.4/h, availability: 99.995%}
