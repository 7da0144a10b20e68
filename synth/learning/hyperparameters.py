"""The tuned numbers of learning, each with its reason. Those of a single move stand with it in `moves`.

They were chosen on the tasks of docs/benchmarks.md, so run that benchmark after changing one.
"""

# The budget. Shares are of the whole budget.
CACHE_BYTES = 2**30  # a laptop can spare this, and candidates share most of their steps
MOST_WORKERS = 8  # beyond these, threads only wait for the interpreter's lock
USUAL_RATE = 200  # candidates a second, to size the stages of a budget that is given in candidates
DONE, GRACE = 0.98, 0.05  # where searching ends, and what the winner's last run may add
PILOT = 0.25  # where its first storeys end at the latest
CHAIN_SHARES = (0.05, 0.35)  # little at first, since few marks are exact, and more if chains do well
TRYING, TRYING_UNMARKED = 0.03, 0.1  # kept back to hold each example out, and to run on unmarked images
FOLDS, RIVALS = 3, 5  # the examples are held out in so many turns, and so many programs try the unmarked
FRAMING, BEGUN = 0.1, 0.3  # the most that finding the field of view may take, and the first storeys
PROPOSALS_SHARE, PROPOSED_PLANES = 0.25, 2  # they seldom need that share, unless the budget is short
RULES_SHARE = 0.12  # the rules only seed the search, so they get little
RULE_PIXELS_A_SECOND, LEAST_RULE_SECONDS = 30_000, 20  # on more pixels they would not finish in it
NEVER_CONTENT = 0.92  # under the score at which a rule's goal looks no further
# With a question, the rules come first and tuning next; a free search for the particles gets what is left.
LED_DERIVED, LED_TUNING, LED_RACE, LED_DERIVING = 0.24, 0.4, 0.75, 0.83

# The race. Most candidates are told to be poor on a few pixels.
PIXELS_A_SECOND, FEWEST_PIXELS, MOST_PIXELS = 10_000, 60_000, 150_000  # of the first stage
STAGES = ((1, 0.45), (4, 0.85), (32, 1))  # so many times those pixels, and where in the race it ends
CARRIED = 6  # candidates of each type that a stage hands on: each must be scored anew
TRIMMING, RUNNERS_UP = 0.04, 0.02  # shares kept back to shorten the winner, and to run its rivals
KEEPING_UP, KEEPING_UP_COSTS = 0.02, 25  # between runs of the leader on all pixels, so that they cost little
LEAST_HALF_WIDTH = 7  # pixels that objects keep when an image is shrunk, or their shapes would be lost
WORTH_CROPPING = 1.8  # a crop misleads, so it must save much
LEAST_CROP = 30_000  # pixels, or a crop would hold few objects; with many examples only some race
SLAB = 9  # slices of a volume that race, at least: a filter needs some on either side of the marked one
UNKNOWN_WIDTHS = (3, 10)  # where no outline is drawn, sizes start both small and large

# The loss: the error, times a price for each step.
STEP_PRICE = 0.018  # a step must take away this share of the error that is left
SLOW_WEIGHT = 0.15  # in steps, for a program that takes twice as long
LEAST_ERROR = 0.002  # added to the error, so that a step must earn something even beside a close fit
UNSEEN_ERROR = 0.05  # and so is this, unless the fit is closer: new images bring errors that no step mends
LONG, HEAVIEST = 8, 13  # programs must stay readable: beyond these weights steps cost double, and then stop
FIXED_LEVEL_WEIGHT = 4  # a level in the image's own units is the first thing to fail on a new image
MENDABLE = 0.1  # no program mends most of a large error, so a step is asked for its share of this only
LEAST_CAUTION = 0.35  # and of this share of what is beyond it
CLOSE_RIVAL, DOUBT_WEIGHT = 0.08, 0.7  # unmarked images choose among programs that fit about as well
PERFECT = 0.9995  # a few pixels on an outline are no reason to go on

# The evidence.
SAMPLED_WANTED, SAMPLED_UNWANTED = 2000, 7000  # pixels; more of the ground, since its rare lures matter
SURVEYED = 2048  # pixels, enough to estimate an image's own scales
STRAY_SHARE = 0.01  # Dice says nothing where nothing is wanted; there, so much found halves the fit
IN_THE_FIELD = 0.985  # of the wanted pixels: a few may be drawn on a rim
SCARCE_GROUND = 0.1  # of the objects' area; with less, they are taken to be the cells of a network
OPEN_SCRIBBLES = 0.35  # the judge's share in the fit of scribbles, which miss rare false finds
OPEN_OUTLINES = 8  # with so many objects outlined in an image, the judge has half of the say
GRAZING = 0.05  # an overlap under which a result is a neighbour of an outlined object, and no try at it
GUIDANCE = 0.5  # of the fit of clicks rests on their guessed outlines, which may be wrong
CLICK_REACHES = (24, 72, 216, 648)  # an object's size is unknown, so it is sought ever farther from its click
AUGMENTED, MOST_AUGMENTED = 0.7, 900_000  # pixels of copies, for each one given and in all: they slow scoring
LEAST_RESIZING, MOST_RESIZING = 1.04, 1.25  # as much as the examples differ, within these
DISTRUST = 300  # an error of 1% on the examples lets the copies add 3%, and one of 0.1% next to nothing
LOOK_ALIKES, LEAST_UNLIKENESS = 2, 0.1  # copies in the look of unmarked images, if those look different
MOST_GAIN = 4  # an image with still less contrast is more likely empty than faint

# When a level on a normalised image carries over.
BEYOND_A_PHASE = 0.5  # objects beyond both of Otsu's phases are neither, until bolder ones capture his level
MOST_SPREAD_OWED = 0.4  # the spread is the ground's own only while little of it is owed to the objects
GRADED, LARGEST_TAIL = 0.55, 0.2  # objects whose heights scatter so, and that cover less, make no phase
LEAST_COVER = 0.04  # where objects are rarer, any stray thing sets the extremes

# The beam search.
SAME_SHAPE, SAME_FAMILY = 1.12, 1.03  # handicaps for each like pick before, which keep the beam diverse
# Each activity's share of the time, early and late: a good grey image first, and then the finishing.
ACTIVITIES = {
    "extend a grey": (5, 1), "tune a grey": (1.5, 0.3), "revise a grey": (1, 0.7), "threshold": (0.6, 0.6),
    "extend a mask": (1.5, 1.5), "tune a result": (0.7, 3), "revise a result": (0.2, 2.5),
    "separate": (2, 1.5), "extend labels": (0.7, 1), "seek markers": (0.7, 0.7),
}  # fmt: skip
MOST_PLANES = 5  # channels that are levelled at the start; the others may still join a sum
HYSTERESES = ((1.1, 0.5), (1.5, 0.15))  # the odds kept by the two levels: a mild start and a bold one
COARSE, FINE, FINEST = 1.45, 1.15, 1.03  # the ratios by which a number is turned, as its best draws near
MOST_SWEEPS, MOST_NUDGES = 6, 40  # so that one candidate's tuning cannot take the whole budget
REVISIONS_AT_ONCE = 16  # enough to fill the cores, and few enough to follow a new leader soon
CROWDED = 0.55  # objects that cover so much of the image may be cells between walls
NEARLY_ALL = 0.7  # a mask that fits so well holds few objects but the marked ones

# Second branches, which are screened on the first pixels of the samples before any is run.
MOST_CUES, CUE_WANTED, CUE_UNWANTED, SCREENED = 500, 1200, 4000, 3000  # the table must stay quick to sort
BRANCHES, HEAVIEST_BRANCH, BRANCH_DISCOUNT = 5, 3.5, 0.85  # few and short ones, as each lengthens a program
MOST_TERMS, NEWTON_STEPS, SHRINKAGE = 5, 9, 1e-3  # a sum must stay readable, and its weights finite
RIDGE = 0.003  # keeps a mix of colours from resting on a faint difference between two channels

# Choosing objects by their attributes, by a pattern, or in words.
SELECTIONS, CROWD = 4, 800  # the best few are run; beyond so many objects, only quick attributes are measured
FEWEST_STRAYS = 2.5  # among so many attributes, one always catches a stray object or two
WIDEST_PATTERN, MOST_PATCHES = 41, 600  # a pattern is written out in the program, and fitted cell by cell
FEWEST_COPIES, LIKENESS = 5, 0.55  # with fewer, or less like their mean, objects are no copies of one shape
MOST_QUALITIES, MOST_CHECKED = 3, 12  # a description must be short, and each costs a search by the rules
OTHERS = 0.15  # of the marked objects' area; with less besides them, the marks are simply all the particles
LEAST_OVERLAP, MOST_MISTAKES = 0.8, 0.03  # words are given only if they truly pick the marked particles

# Chains, for an exact fit.
LONGEST_CHAIN, CHAIN_PIXELS = 5, 55_000  # links, the threshold among them; one small crop keeps a trial cheap
TRIALS_TO_A_CANDIDATE = 10  # what that saves, for a budget in candidates
LINK_PRICE, SAME_CHAIN = 1.12, 1.5  # factors of the error, for each link and for each like chain expanded
TURNS = (5, 1, 3, 2, 4, 1, 2, 1, 3)  # the most operators at each turn, or long chains would crowd out short
NUDGES = (0.002, 0.006, 0.02, 0.06, 0.15, 0.3)  # of the share under a level, which may be near or far off
CHAIN_LEADERS, NEARLY_EXACT = 3, 0.99  # so many run on all the examples, and one so close is worth tuning
CHAINS_ON_MASKS, CHAINS_ON_GREYS = (0.7, 0.1), (0.82, 0.02)  # the least score and most lag at which to go on

# Led by a question. The rules' numbers may be far off, so they are first turned a long way.
LED_RATIOS, LED_TUNED, MOST_DERIVED = (6, 2.5, COARSE, FINE, FINEST), 4, 40
