from helpers import pdf_text
from logs import WRONG_YEAR, fill, row


def test_a_finding_is_listed_dismissed_brought_back_and_mended(workspace, cli, location):
    fill(workspace, WRONG_YEAR)

    def check(*flags):
        return cli("check", "--db", location, "--json", *flags).json["findings"]

    (found,) = check()
    assert (found["kind"], found["line"], found["automatic"]) == ("future-end", "North", True)
    assert f"[{found['id']}]" in cli("check", "--db", location).out
    assert check("--as-of", "2019-01-01") == check("--dismiss", found["id"]) == []
    assert check("--dismissed") == check("--bring-back", found["id"]) == [found]
    assert check("--mend", found["id"]) == []
    assert "No finding has the id" in cli("check", "--db", location, "--mend", found["id"]).err


def test_every_result_that_it_distorts_cautions_once(workspace, cli, location, tmp_path):
    fill(workspace, WRONG_YEAR, row("South", 700, work="yes"))
    costs = ("--failure-cost", 100, "--renewal-cost", 100)

    def said(*command):
        cautions = cli(*command, "--db", location, "--json").json["cautions"]
        return sum("2091-03-14" in text for text in cautions)

    assert said("assess", "North") == said("assess", "North", "--method", "published") == 1
    assert said("indices", "--year", 2019) == said("forecast") == said("effects") == 1
    assert said("plan", *costs) == 1
    assert said("assess", "South") == said("indices", "--year", 2018) == 0
    out = tmp_path / "line.pdf"
    assert (
        cli("report", "line", "--line", "North", "--db", location, *costs, "--out", out).code == 0
    )
    assert pdf_text(out).count("which has not come yet") == 1
