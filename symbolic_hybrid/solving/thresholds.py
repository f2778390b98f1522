"""The numbers on which the solver's judgement rests, each with its reason. docs/accuracy.md tells the story.

Those that end in _BITS are powers of two: 10 stands for a factor of about 1e3, or of 1e-3.
"""

# When blocks follow a function.

# A block follows a mode if the mode meets its starting value this nearly. The block then carries it on with
# about the square of that error.
FOLLOWED_BITS = 10
# A survey resolves the solution this finely, which tells its size, its branch and the place of a pole.
SURVEY_BITS = 20
# A comparison is resolved this much more finely than what it judges, so that the distance is the latter's.
FINER_BITS = 5
# Bits beyond those that must be right, for the rounding errors of many blocks.
SPARE_BITS = 48

# How far blocks are halved towards one point.

# The linearised equation is never resolved at a singular point, and no real mode is so much faster than the
# interval is long.
MODE_DEPTH = 40
# A solution that still grows on blocks so narrow is taken to blow up. The depth grows with the digits.
POLE_DEPTH = 80
# Growth over the second half of that depth which shows a pole. The slowest, a logarithm, doubles.
UNBOUNDED = 1.5
# Data are sampled down to this depth beside a point at which balls cannot enclose them.
SINGULAR_DEPTH = 24

# What the amplification says.

# From here on it is worth words, and can lift a mode from far below the tolerance to above it.
LARGE_AMPLIFICATION_BITS = 20
# It has not settled if a larger r raises it by so much. A singular point gives it a mere power of r.
UNSETTLED_BITS = 4
# If it has not settled by this size, the problem is singular, or nearer to that than anyone means.
EIGENVALUE_BITS = 200

# Telling the solutions of a nonlinear problem apart, by distances relative to their size.

SAME_ROOT = 1e-9  # far above the rounding of a search, and far below its truncation
SETTLED = 1e-6  # a change from one basis to the next that ends the following of a root
PLAUSIBLE = 1e-2  # the change that is still taken for a solution's, as one that is not smooth settles slowly
ANOTHER_BRANCH = 0.25  # a root so far from a solution does not stand for it
ROUGH = 1e-3  # last coefficients that call for a look at the defect
LARGE_DEFECT = 1e-2  # of the largest term; it brings a warning
DOUBTFUL_DERIVATIVE = 1e-6  # so does this share of error in a derivative above the equation's order

# Conditions that the equation contradicts.

DOUBLE_ROUNDING = 1e-13  # a value that was given as a double is no contradiction
BEYOND_TRUNCATION = 30  # a miss of so many times the last coefficients is not the basis's

# Sizes, which decide what is tried but never what is believed.

SURVEY_R = 12  # below this a block costs no less, and follows less
MODERATE_WORK = 300_000  # q (r n)^2 for n unknowns, up to which equal blocks are preferred: some seconds
MODERATE_DENSE_SIZE = 400  # r q likewise, for a kernel that does not separate
SURVEY_SECONDS = 30  # for the survey, where r and q are given and only its verdict is needed
