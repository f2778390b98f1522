import pytest

from symbolic_hybrid import HybridWarning, InputError, Problem, load_problem

FILE = """\
# Décroissance
equation = "y'(t) = -k*y(t)"
conditions = ["y(0) = 0.1"]
interval = [0, 2.5]
parameters = { k = 2 }
exact = "exp(-k*t)/10"
r = 6
tol = 1e-20
"""
STATED = Problem("y' = -2y", ["y(0) = 1/10"], (0, "5/2"))


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (path := tmp_path / "problem.toml").write_bytes(text.encode(encoding))
        return path

    return save


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_files_as_editors_save_them(saved, encoding, newline):
    file = load_problem(saved(FILE.replace("\n", newline), encoding))
    assert file.problem == STATED
    assert (file.r, file.q, float(file.tol), file.exact) == (6, None, 1e-20, "exp(-k*t)/10")


def test_keys_may_have_any_letter_case(saved):
    text = FILE.replace("equation", "Equation").replace("conditions", "CONDITIONS")
    assert load_problem(saved(text)).problem == STATED


def test_symbols_in_a_code_page_are_not_guessed(saved):
    with pytest.raises(InputError, match="Save it as UTF-8"):
        load_problem(saved('equation = "y = t²"', "cp1252"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FILE.replace("conditions", "condition"), "Did you mean 'conditions'"),
        (FILE + "R = 3", "given twice"),
        (FILE.replace("r = 6", 'r = "six"'), "wrong form"),
        ("equation = “y = t”", "curly quotes"),
        (r'equation = "y = \frac{t}{2}"', r"loses its \\f"),
        (r'equation = "y = \sin t"', "backslash stays"),
        ("equation = y = t", "formulas in quotes"),
        ("", "no equation|empty"),
        ("#" * 2**20 + FILE, "limit"),
    ],
    ids=range(9),
)
def test_a_broken_file_names_its_cause(saved, text, message):
    with pytest.raises(InputError, match=message):
        load_problem(saved(text))


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match="neither a file"):
        load_problem(str(tmp_path / "absent.toml"))
    with pytest.raises(InputError, match=r"absent\.toml"):
        load_problem(tmp_path / "absent.toml")


def test_the_known_solution_goes_when_the_problem_changes():
    assert load_problem("example-1", ["y(0) = 1"]).exact == "exp(t)"
    assert load_problem("example-1", ["y(0) = -e/(e-1)"]).exact is None


@pytest.mark.parametrize(
    "line",
    [
        'equation = ""',
        "equation = []",
        'conditions = [" "]',
        "interval = []",
        'parameters = { k = "" }',
        "r =",
    ],
)
def test_an_empty_key_is_named_with_its_file(saved, line):
    key = line.split()[0]
    with pytest.raises(InputError, match=rf"problem\.toml: .*The key '{key}' has"):
        load_problem(saved(line if key == "equation" else f'equation = "y = t"\n{line}'))


def test_a_file_opens_with_empty_keys_that_the_problem_does_not_need(saved):
    with pytest.warns(HybridWarning, match=r"problem\.toml: The key 'guess' has an empty value"):
        file = load_problem(saved('equation = "y = t"\nconditions = []\nparameters = {}\nguess = ""'))
    assert (file.problem, file.guess) == (Problem("y = t"), None)
