import json


def test_solve_starts_from_the_history_and_reports_it(cli):
    out = cli("solve", "y' = 1", "--history", "y=2+t", "-r", 2, "-q", 1, "--format", "json").out
    content = json.loads(out)
    assert (content["history"], content["conditions"]) == ({"y": "t + 2"}, ["y(0) = 2"])


def test_the_other_commands_take_it(cli):
    problem = ("y' = 2t", "--history", 1)
    assert "y(t) = 1 for t < 0" in cli("convergence", *problem, "-r", 3, "-q", 1).out
    assert "t < 0" in cli("derive", *problem, "-r", 3, "-q", 1).out
    assert cli("validate", "Y", "[4/3 1/2 1/6]", "--of", *problem).status == 0  # 1 + t^2
    assert "goes with Y" in cli("validate", "P", "[1/2]", "--history", 1).err
