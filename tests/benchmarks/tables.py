"""Markdown tables, printed a row at a time."""


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*titles):
    print()
    row(*titles)
    row(*["---"] * len(titles))


def shown(seconds):
    return f"{seconds:.2f} s" if seconds >= 1 else f"{1000 * seconds:.{1 if seconds < 0.01 else 0}f} ms"


def judged(ratio, most):
    return "met" if ratio <= most else "**missed**"


def comparison_header():
    header("Work", "Ours", "Against", "Theirs", "Ratio", "Target")


def compared(work, mine, against, theirs, most):
    """`most` is the largest ratio of our time to theirs that meets the target."""
    ratio = mine.seconds / theirs.seconds
    target = f"{_worded(most)}: {judged(ratio, most)}"
    row(work, shown(mine.seconds), against, shown(theirs.seconds), _worded(ratio), target)


def _worded(ratio):
    size = max(ratio, 1 / ratio)
    number = f"{size:.{0 if size >= 10 else 1}f}".removesuffix(".0")
    return f"{number} times {'faster' if ratio < 1 else 'as long'}"
