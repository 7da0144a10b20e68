"""The thresholds that are tied to the judge's scale. Look at each of them after fitting the judge again."""

# Scores.
NOTHING = 0.05  # under this, a proposal is no better than none
DOUBTFUL = 0.5  # under this, a closer view is tried if any likely reading has narrow objects
GOOD_ENOUGH = 0.72  # this spares the families of proposals that no word asks for
CONTENT = 0.93  # once a candidate has this, its goal looks no further

# Shares of the best candidate's score.
HOPELESS = 0.25  # under this, a runner-up is not worth showing
FAR_BEHIND = 0.3  # under this, a candidate goes no further
LEAST_STANDING = 0.6  # or under this, if its goal is settled
FAINT_PROMISE = 0.83  # or under this at most, if the judge saw only what a quick try made of it
TIE = 0.95  # over this, a mask goes on though it looks like the best
CLOSE = 0.96  # over this, another answer is a reason for doubt

# What is left of a score.
UNLIKELY = 0.6  # for each group of traits that the words suggest, and of which the result shows none
OFF_THE_EDGES = 0.15  # is lost by outlines that lie on no crest of the slopes
LEFT_JOINED = 0.1  # and by objects that all look like two
NONE_WANTED = 0.7  # with no object of the size asked for, which may be right
FAR_WORSE = 0.6  # under this, a program does not suit an image as it did its own

PLAIN = 0.8  # the least probability of a piece that is plainly an object

# Confidences.
SURE_ENOUGH = 0.68  # on sets that were left out, about as many bad results pass as good ones are doubted
SUREST = 0.95  # no result on a photograph is certain
