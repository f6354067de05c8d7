# The routing example of Bekmezci's section 4.7. When T asks for MEM1, at time 1, each
# middle bus carries one transfer and has another waiting, of 8 and of 10 units of time.
version: 1
processors: [PE1, Q2, Q3]
memories: [MEM1, N2, N3]
buses:
  - {name: BUS1, connects: [PE1, BUS2, BUS3]}
  - {name: BUS2, connects: [Q2, N2, BUS4]}
  - {name: BUS3, connects: [Q3, N3, BUS4]}
  - {name: BUS4, connects: [MEM1]}
workload:
  tasks:
    - {name: holds2, processor: Q2, steps: [{mem: 500, memory: N2}]}
    - {name: waits2, processor: Q2, steps: [{mem: 800, memory: N2}]}
    - {name: holds3, processor: Q3, steps: [{mem: 500, memory: N3}]}
    - {name: waits3, processor: Q3, steps: [{mem: 1000, memory: N3}]}
    - {name: T, processor: PE1, steps: [{cpu: 1000}, {mem: 100, memory: MEM1}]}
