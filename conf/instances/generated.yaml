# Ten random lines; change them as in instances.generate.tasks=100.
generate:
  tasks: 30
  order_strength: 0.4
  times: bimodal
  cycle_time: 1000
  count: 10
  seed: 1
