# Proves the optimum, or returns its best and its bound when the budget ends.
name: exact
