# Hardening against transient faults: native nodes are corrupt 0.2% of the time, so a limit of 0.01% buys an 11th node.
#
# Faqeh et al., PCRAFT: Capacity Planning for Dependable Stateless Services, Table I and Fig. 7.
# Assumed: max_corrupt, since the paper sets no limit. It counts nodes, so each costs 1 a year here.
# Try --set transient_faults.rate=1/day.
name: PCRAFT, integrity
requirements: {throughput: 10, availability: 99.9%, max_corrupt: 0.01%, horizon: 1yr}
nodes:
  server: {cost: 1/yr, mtbf: 1yr}
deployments:
  cloud: {replace: 15s}
transient_faults: {rate: 1/month, corrupt_recovery: 6h, crash_recovery: 15s, retry_recovery: 2.5us}
hardening:
  native: {corrupt: 26.19%, crash: 12.49%}
  ilr: {throughput: 92%, corrupt: 0.8%, crash: 75%}
  tx: {throughput: 71%, corrupt: 1.17%, crash: 7.72%, retry: 66.99%}
tiers:
  service: {node: server, throughput: 1, spares: 0}
