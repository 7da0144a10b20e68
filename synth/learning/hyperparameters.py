"""The tuned numbers that several parts of learning share. The others stand with the code that uses them.

They were chosen on the tasks of docs/benchmarks.md, so run that benchmark after changing one.
"""

SEARCH_END = 0.98  # a share of the budget
GRACE = 0.05  # the share that the winner's last run may add
HOLDOUT_SHARE = 0.08  # kept back to hold each example out
CARRIED = 6  # candidates of each type that one search hands to the next: each must be scored anew
RIVALS = 5  # the leading programs, among which further evidence may choose
PERFECT = 0.9995  # a few pixels on an outline are no reason to go on
FIXED_LEVEL_WEIGHT = 4  # in steps: a level in the image's own units is the first thing to fail on a new image
RATIOS = (1.45, 1.15, 1.03)  # by which a number is turned, as its best draws near
