# What `alb tune solver=ga` varies where a study gives no space.
population: {low: 5, high: 300, log: true}
crossover: {low: 0.0, high: 1.0}
mutation: {low: 0.002, high: 0.5, log: true}
tournament: {low: 1, high: 10}
