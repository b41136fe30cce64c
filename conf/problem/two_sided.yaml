# A two-sided or straight line with product models, skilled workers or random task times.
name: two_sided
