"""The plant as a mixed-integer programme in PuLP, and the means to run one under a deadline."""
