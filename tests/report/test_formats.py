import csv
import io
import re
import shutil
import subprocess

import pytest
from markdown_it import MarkdownIt
from wcwidth import wcswidth

from cot_common.plan import Plan
from cot_report.formats.grid import plain
from cot_report.report import TABLE_NAMES
from tests.report.studies import AWKWARD_NAMES, awkward_study, render, rows, two_plans
from tests.support import given_plan, random_network, study_of, valley

TABLES = [name for name in TABLE_NAMES if name != "changes"]


def test_text_shows_the_comparison_and_the_members_by_default():
    text = render("text", two_plans())
    assert re.search(r"Status +given +optimal\n", text)
    assert re.search(r"Stayed in region \(%\) +90.00 ± 0.40 +93.00 ± 0.40\n", text)
    assert re.search(r"Discarded +† \+0.1 ± 0.3\n", text)
    assert "- Avon: Avon, Brill, Cray\n" in text
    assert "Flows by organ" not in text
    assert "Flows by organ" in render("text", two_plans(), "all")


@pytest.mark.parametrize("width", [20, 40, 60, 80, 132])
def test_text_fits_the_terminal_and_loses_no_plan(width, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(width))
    study = two_plans()
    study.network.places[0].name = "北海道札幌市中央区" * 5
    study.network.places[4].name = "Llanfairpwllgwyngyll" * 4
    study.plans += [given_plan(study.network, f"p{number}x", "a", "bcde") for number in range(9)]
    assert max(map(wcswidth, render("text", study, "all").split("\n"))) <= width
    table = render("text", study, "plans")
    assert all(f"p{number}x" in table for number in range(9))


def test_a_table_that_is_split_keeps_its_figures_whole(monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    text = render("text", two_plans(), "plans")
    assert all(figure in text for figure in ("90.00 ± 0.40", "93.00 ± 0.40", "+15.0 ± 0.5"))


def test_names_cannot_drive_the_terminal():
    text = render("text", awkward_study(), "all")
    assert not re.search(r"[\x00-\x09\x0b-\x1f]", text)
    assert r"\x1b[2J\n" in text


def test_ids_and_numeric_names_stay_as_they_are():
    network = valley()
    network.places[1].name = "007"
    network.places[2].name = "1e5"
    for module in ("text", "markdown", "latex"):
        assert re.search(r" 007 .*\n.* 1e5 ", render(module, two_plans(network), "assignments"))


def test_names_stay_text_in_markdown():
    parser = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    blocks = parser.parse(render("markdown", awkward_study()))
    inlines = [block.children for block in blocks if block.type == "inline"]
    assert {token.type for inline in inlines for token in inline} == {"text", "strong_open", "strong_close"}
    assert not {"html_block", "ordered_list_open", "code_block"} & {block.type for block in blocks}
    texts = {"".join(token.content for token in inline) for inline in inlines}
    assert {plain(name) for name in AWKWARD_NAMES} <= texts


@pytest.mark.parametrize("table", TABLES)
def test_no_cell_of_a_spreadsheet_is_a_formula(table):
    text = render("spreadsheet", awkward_study(), table)
    for delimiter in ",;":
        for row in csv.reader(io.StringIO(text), delimiter=delimiter):
            assert not [cell for cell in row if re.match(r"\s*([=@+]|-(?![\d.]))", cell)]


def test_csv_holds_the_same_numbers_as_json():
    current, other = csv.DictReader(io.StringIO(render("spreadsheet", two_plans())))
    expected = rows(two_plans(), "plans")[1]
    assert float(other["flow_change_percent"]) == expected["flow_change_percent"] < 0
    assert (other["travel_minutes"], other["travel_minutes_half_width"]) == ("95.0", "1.0")
    assert (other["discarded_difference_within_noise"], current["discarded_difference"]) == ("true", "")


def test_names_stay_text_in_latex():
    text = render("latex", awkward_study(), "assignments")
    assert r"{[}\textbackslash{}input\{x\}{]} 5\% \$\#\_\textasciicircum{}\textasciitilde{} -{}-" in text
    assert r"\documentclass" not in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on PATH")
def test_latex_compiles(tmp_path):
    (tmp_path / "report.tex").write_text(render("latex", awkward_study()), encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "report.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120)
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-800:]


def odd_studies():
    yield study_of(valley())
    yield study_of(valley(), Plan(name="none", status="unknown"))
    empty = valley()
    empty.centers = empty.centers[:1]
    for place in empty.places:
        place.supply, place.lat, place.lon = 0, 10, 10
    yield study_of(empty, given_plan(empty, "a", "a", "bcde"), given_plan(empty, " ", "abcde"))
    bare = random_network(3)
    yield study_of(bare, given_plan(bare, "alone", *([place.id] for place in bare.places)))


@pytest.mark.parametrize("module", ["text", "markdown", "latex", "record", "page", "spreadsheet"])
def test_studies_with_little_in_them_are_reported(module):
    for study in odd_studies():
        for picked in [(), *((table,) for table in TABLES)][: 2 if module == "page" else None]:
            text = render(module, study, *picked)
            assert text.endswith("\n")
            assert not re.search(r"\b(nan|inf|None)\b", text)
