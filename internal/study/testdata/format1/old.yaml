processors: [{name: P}]
memories: [{name: M}]
buses: [{name: bus, connects: [P, M]}]
workload:
  tasks:
    - {name: receiver, processor: P, subtasks: 40}
    - {name: sender, processor: P, subtasks: 40}
  messages: [{from: sender, to: receiver}]
