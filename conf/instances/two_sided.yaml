# Two-sided lines of 9 to 205 tasks. Values from Li et al., doi 10.1007/s11081-025-10067-0.
benchmark: two_sided
