# A three-tier shop that can run in its own rack or in a cloud.
#
# Rack prices, failure rates, start-up times and repair contracts: Janakiraman, Santos and Turner, DSN 2004, Fig. 3.
# Hardening shares and recovery times: Faqeh et al., PCRAFT, Table I.
# Assumed: the requirements, all throughputs, the cloud's prices and replacement time, the failover times, the rate of
# transient faults and the cost of downtime.
version: 1
name: Three-tier shop

requirements:
  throughput: 1000
  availability: 99.99%
  max_corrupt: 0.05%
downtime_cost: 5000/h

components:
  machineA:
    cost: {rack: 2640/yr, cloud: 0.45/h}
    spare_cost: {rack: 2400/yr}
    failures:
      hard: {mtbf: 650d, detect: 2min}
      soft: {mtbf: 75d, mttr: 0}
  machineB:
    cost: {rack: 93500/yr, cloud: 14/h}
    spare_cost: {rack: 85000/yr}
    failures:
      hard: {mtbf: 1300d, detect: 2min}
      soft: {mtbf: 150d, mttr: 0}
  linux:      {failures: {soft: {mtbf: 60d, mttr: 0}}}
  unix:       {cost: 200/yr, spare_cost: 0, failures: {soft: {mtbf: 60d, mttr: 0}}}
  webserver:  {failures: {soft: {mtbf: 60d, mttr: 0}}}
  appserverA: {cost: 1700/yr, spare_cost: 0, failures: {soft: {mtbf: 60d, mttr: 0}}}
  appserverB: {cost: 2000/yr, spare_cost: 0, failures: {soft: {mtbf: 60d, mttr: 0}}}
  database:   {cost: 20000/yr, spare_cost: 0, failures: {soft: {mtbf: 60d, mttr: 0}}}

nodes:
  rA: {stack: [machineA: 30s, linux: 2min, webserver: 30s], failover: 15s}
  rB: {stack: [machineB: 60s, unix: 4min, webserver: 30s], failover: 15s}
  rC: {stack: [machineA: 30s, linux: 2min, appserverA: 2min], failover: 15s}
  rD: {stack: [machineA: 30s, linux: 2min, appserverB: 30s], failover: 15s}
  rE: {stack: [machineB: 60s, unix: 4min, appserverA: 2min], failover: 15s}
  rF: {stack: [machineB: 60s, unix: 4min, appserverB: 30s], failover: 15s}
  rG: {stack: [machineB: 60s, unix: 4min, database: 30s], failover: 15s}

deployments:
  rack: {}
  cloud: {replace: 30min}

repair_policies:
  bronzeA:   {time: 38h, cost: 380/yr}
  silverA:   {time: 15h, cost: 580/yr}
  goldA:     {time: 8h, cost: 760/yr}
  platinumA: {time: 6h, cost: 1500/yr}
  bronzeB:   {time: 38h, cost: 10100/yr}
  silverB:   {time: 15h, cost: 12600/yr}
  goldB:     {time: 8h, cost: 15800/yr}
  platinumB: {time: 6h, cost: 25300/yr}

transient_faults: {rate: 2/yr, corrupt_recovery: 6h, crash_recovery: 15s, retry_recovery: 2.5us}
hardening:
  native: {corrupt: 26.19%, crash: 12.49%}
  ilr: {throughput: 92%, corrupt: 0.8%, crash: 75%}
  tx: {throughput: 71%, corrupt: 1.17%, crash: 7.72%, retry: 66.99%}

tiers:
  web:
    options:
      - {node: rA, throughput: 350, repair: [bronzeA, silverA, goldA, platinumA]}
      - {node: rB, throughput: 3200, repair: [bronzeB, silverB, goldB, platinumB]}
  application:
    options:
      - {node: [rC, rD], throughput: 200, repair: [bronzeA, silverA, goldA, platinumA]}
      - {node: [rE, rF], throughput: 1600, repair: [bronzeB, silverB, goldB, platinumB]}
  database:
    node: rG
    throughput: 10000
    active: 1
    repair: [bronzeB, silverB, goldB, platinumB]
