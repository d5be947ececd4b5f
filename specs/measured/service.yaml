# Prices and failure times are read from the two files beside this one. Every number in all three is assumed.
name: Search API
requirements: {throughput: 20000, availability: 99.99%}

nodes:
  vm:
    # A pattern makes a family: one node type for each match.
    cost: {prices: prices.csv, instance: "*", region: north, min_memory: 8GiB}
    mtbf: &log {incidents: faults.csv, nodes: 40, from: 2024-01-01, to: 2025-01-01}
    mttr: *log
    failover: 2min

tiers:
  api:
    node: vm
    throughput: 1400  # on a node of 2 vCPUs
    at_vcpus: 2
