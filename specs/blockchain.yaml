# A blockchain node with outsourced maintenance: 3 contracts × 3 routines × 1 to 4 servers = 36 architectures.
# Rank them all with: explore specs/blockchain.yaml --rank all
#
# Melo et al., Cloud infrastructure planning considering the impact of maintenance and self-healing routines over cost
# and dependability attributes, Section 5.2 and Tables 9 and 10. As in Table 10, the servers are already owned.
# Assumed: the target, which is what the paper's second contract promises, and that a spare takes over and the monitor
# restarts a server at once.
name: Blockchain node
requirements: {availability: 99.9%, horizon: 1yr}

nodes:
  server: {cost: 0, mtbf: 1170h}

repair_policies:
  sla1_reactive: &sla1
    fee: 2000/yr
    call_cost: 471
    visit: {call_after: down, notice: 30min, travel: 4h, work: 1h}
  sla2_reactive: &sla2
    fee: 2500/yr
    call_cost: 471
    visit: {call_after: down, notice: 30min, travel: 2h, work: 1h}
  sla3_reactive: &sla3
    fee: 3000/yr
    call_cost: 471
    visit: {call_after: down, notice: 30min, travel: 1h, work: 1h}

  sla1_preventive: {<<: *sla1, preventive: &rounds {every: 2634h, takes: 1h, cost: 94.2}}
  sla2_preventive: {<<: *sla2, preventive: *rounds}
  sla3_preventive: {<<: *sla3, preventive: *rounds}

  sla1_self_healing: {<<: *sla1, self_healing: &monitor {success: 80%, takes: 0, monitor_mtbf: 788.4h}}
  sla2_self_healing: {<<: *sla2, self_healing: *monitor}
  sla3_self_healing: {<<: *sla3, self_healing: *monitor}

tiers:
  ledger: {node: server, active: 1, spares: 0..3, spare_mode: cold}
