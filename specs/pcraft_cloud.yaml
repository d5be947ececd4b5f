# Active redundancy in a cloud: ten nodes' worth of load at three nines needs one extra node.
#
# Faqeh et al., PCRAFT: Capacity Planning for Dependable Stateless Services, Table II(a), the last column.
# The paper counts nodes, so each costs 1 a year here. docs/reproduced.md has the whole table.
# Try --set tiers.service.hardening=tx or --set deployments.cloud.replace=1min.
name: PCRAFT, active nodes in a cloud
requirements: {throughput: 10, availability: 99.9%, horizon: 1yr}
nodes:
  server: {cost: 1/yr, mtbf: 183d}
deployments:
  cloud: {replace: 30min}
hardening:
  native: {}
  ilr: {throughput: 92%}
  tx: {throughput: 71%}
tiers:
  service: {node: server, throughput: 1, hardening: native, spares: 0}
