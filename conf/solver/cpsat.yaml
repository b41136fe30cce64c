# The simple line as an assignment model, solved by CP-SAT.
name: cpsat
