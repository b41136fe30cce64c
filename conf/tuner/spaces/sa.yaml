# What `alb tune solver=sa` varies where a study gives no space.
temperature: {low: 0.01, high: 10.0, log: true}
cooling: {low: 0.5, high: 0.999}
moves: {low: 5, high: 2000, log: true}
swap: {low: 0.0, high: 1.0}
