# Active redundancy with no repair for a year: ten nodes' worth of load at three nines needs 35 extra nodes.
#
# Faqeh et al., PCRAFT: Capacity Planning for Dependable Stateless Services, Table II(b).
# The paper counts nodes, so each costs 1 a year here. docs/reproduced.md has the whole table.
# Try --set tiers.service.hardening=tx or --set nodes.server.mtbf=183d.
name: PCRAFT, active nodes on premises
requirements: {throughput: 10, availability: 99.9%, horizon: 1yr}
nodes:
  server: {cost: 1/yr, mtbf: 1yr}
hardening:
  native: {}
  ilr: {throughput: 92%}
  tx: {throughput: 71%}
tiers:
  service: {node: server, throughput: 1, hardening: native, repair: none, extra: 0..200, spares: 0}
