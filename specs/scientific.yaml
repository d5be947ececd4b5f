# A parallel computation that must finish in time, on many small machines or a few large ones.
#
# Prices, failure rates, start-up times, repair contracts, the job's size, the range of nodes, the two kinds of storage
# and the range of intervals: Janakiraman, Santos and Turner, DSN 2004, Figs. 3 and 5.
# Assumed: the deadline, the throughputs, the stacks of rH and rI, MPI's start-up time, the failover times, and the
# times to write a checkpoint.
version: 1
name: Scientific job

requirements:
  job: {size: 10000, deadline: 40h}

components:
  machineA:
    cost: 2640/yr
    spare_cost: 2400/yr
    failures:
      hard: {mtbf: 650d, detect: 2min}
      soft: {mtbf: 75d, mttr: 0}
  machineB:
    cost: 93500/yr
    spare_cost: 85000/yr
    failures:
      hard: {mtbf: 1300d, detect: 2min}
      soft: {mtbf: 150d, mttr: 0}
  linux: {failures: {soft: {mtbf: 60d, mttr: 0}}}
  unix:  {cost: 200/yr, spare_cost: 0, failures: {soft: {mtbf: 60d, mttr: 0}}}
  mpi:   {failures: {soft: {mtbf: 60d, mttr: 0}}}

nodes:
  rH: {stack: [machineA: 30s, linux: 2min, mpi: 2s], failover: 15s}
  rI: {stack: [machineB: 60s, unix: 4min, mpi: 2s], failover: 15s}

repair_policies:
  bronzeA:   {time: 38h, cost: 380/yr}
  silverA:   {time: 15h, cost: 580/yr}
  goldA:     {time: 8h, cost: 760/yr}
  platinumA: {time: 6h, cost: 1500/yr}
  bronzeB:   {time: 38h, cost: 10100/yr}
  silverB:   {time: 15h, cost: 12600/yr}
  goldB:     {time: 8h, cost: 15800/yr}
  platinumB: {time: 6h, cost: 25300/yr}

tiers:
  computation:
    active: 1..1000
    checkpoint:
      every: 1min..24h
      storage:
        central: {takes: 10s, per_node: 1s}   # one file server, which all nodes queue for
        peer: {takes: 1min}                   # each node writes to a neighbour
    options:
      - {node: rH, throughput: {per_node: 5, contention: 0.004}, repair: [bronzeA, silverA, goldA, platinumA]}
      - {node: rI, throughput: {per_node: 50, contention: 0.004}, repair: [bronzeB, silverB, goldB, platinumB]}
