# An orthogonal array of the parameters, with instances and seeds as the noise, and a confirmation run.
name: taguchi
