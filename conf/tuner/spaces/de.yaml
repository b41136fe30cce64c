# What `alb tune solver=de` varies where a study gives no space.
population: {low: 5, high: 200, log: true}
crossover: {low: 0.0, high: 1.0}
mutation: {low: 0.1, high: 1.5}
greed: {low: 0.0, high: 1.0}
