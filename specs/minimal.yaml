requirements: {throughput: 5000, availability: 99.99%}  # every number here is assumed
nodes:
  vm: {cost: 0.096/h, mtbf: 90d, mttr: 1h, failover: 5min}
tiers:
  web: {node: vm, throughput: 1200}
