# Every key of format 1, in each of its spellings.
version: 1
processors:
  - P1
  - &fast {name: P2, speed: 2e3, slots: 2}
  - {<<: *fast, name: P3}
memories:
  - M1
  - name: M2
    speed: 50
buses:
  - {name: left, connects: [P1, P2, M1]}
  - {name: right, connects: [P3, M2, left], bandwidth: 1_000}
  - {name: spare, connects: [P1, M2]}
workload:
  tasks:
    - {name: read, processor: P1, subtasks: 6, priority: -1, steps: [{cpu: 4000}, {mem: 200, memory: M1}, {mem: 300}]}
    - {name: sort, subtasks: 20}
    - {name: index, processor: null}
  messages:
    - {from: read, to: sort, count: 2, volume: 30}
    - {from: read, to: index}
  work: 500
  volume: {min: 100, max: 900}
  distribution: exponential
  coherence: 0.1
  messaging: anywhere
  admission: after-inputs
load: 0.5
locality: [0.7, 0.6]
bus_protocol: max-efficiency
task_protocol: important-message
routing: first-free
look_ahead: 3
max_paths: 8
replications: 2
seed: 18446744073709551615
