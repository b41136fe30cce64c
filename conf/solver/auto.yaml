# Our best answer within the budget, with its bound.
name: auto
