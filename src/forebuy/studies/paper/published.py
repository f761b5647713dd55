"""The numbers that the paper and its online supplement publish.

The figures' values were read from their vector drawings. Nothing is computed from these: they
are only set beside ours.
"""

CITATION = (
    "Xiao, Yang and Zhang (2015), Dynamic Pricing and Inventory Management Under Fluctuating "
    "Procurement Costs, Manufacturing & Service Operations Management 17(3), 321–334."
)

# A row for each horizon, a column for each first cost.
TABLE_1 = (
    (0.063, 0.040, 0.025, 0.014, 0.006, 0.001, 0.001, 0.001),
    (0.082, 0.062, 0.046, 0.032, 0.021, 0.014, 0.012, 0.011),
    (0.098, 0.078, 0.061, 0.047, 0.036, 0.029, 0.027, 0.025),
    (0.111, 0.091, 0.074, 0.060, 0.049, 0.042, 0.040, 0.039),
    (0.123, 0.103, 0.086, 0.072, 0.061, 0.054, 0.052, 0.051),
)
TABLE_2 = (
    (0.021, 0.017, -0.003, -0.017, -0.022, -0.023, -0.026, -0.028),
    (0.006, 0.004, -0.014, -0.026, -0.029, -0.029, -0.031, -0.034),
    (-0.004, -0.005, -0.022, -0.034, -0.037, -0.037, -0.039, -0.041),
    (-0.012, -0.013, -0.030, -0.041, -0.045, -0.044, -0.046, -0.048),
    (-0.019, -0.020, -0.037, -0.048, -0.051, -0.051, -0.053, -0.055),
)

# Expected profit by first cost, for each widest jump of the cost.
FIGURE_2 = {
    3: (2.114, 1.586, 1.212, 0.559, 0.382, 0.259),
    4: (2.162, 1.641, 1.292, 0.681, 0.491, 0.354),
    5: (2.217, 1.715, 1.383, 0.823, 0.618, 0.465),
}

# The pre-order by first cost.
FIGURE_3 = (0.347, 0.070, 0.194, 0.178, 0.120)
