# COMSOAL for the simple line: the best of many random fillings.
name: comsoal
