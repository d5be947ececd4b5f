# Passive failover with no repair for a year: ten nodes' worth of load at three nines needs 18 cold spares.
#
# Faqeh et al., PCRAFT: Capacity Planning for Dependable Stateless Services, Table III.
# The paper counts nodes, so each costs 1 a year here. docs/reproduced.md has the whole table.
# Try --set tiers.service.repair=one_hour, which needs one spare, or --set nodes.server.failover=30min.
name: PCRAFT, a cold pool on premises
requirements: {throughput: 10, availability: 99.9%, horizon: 1yr}
nodes:
  server: {cost: 1/yr, mtbf: 1yr, failover: 15s}
repair_policies:
  one_hour: {time: 1h}
hardening:
  native: {}
  ilr: {throughput: 92%}
  tx: {throughput: 71%}
tiers:
  service: {node: server, throughput: 1, hardening: native, repair: none, extra: 0, spares: 0..60, spare_mode: cold}
