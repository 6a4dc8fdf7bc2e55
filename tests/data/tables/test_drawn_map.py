import pytest

from cot_common.errors import InputError
from cot_common.study_io import dump_study, parse_study
from cot_data.options import BuildOptions
from cot_data.reading.sheet import Source
from cot_data.tables.drawn_map import read_map
from tests.data.folders import data, write
from tests.support import cot, given_plan, study_of, valley

STUDY = dump_study(study_of(valley()))


def test_a_map_becomes_a_scored_plan(tmp_path):
    text = "My proposal\nRegion;Name\nBatı;AVON\nbatı;brill\nBatı;c\nDoğu;Dent\nDoğu;Eyam\n"
    path = write(tmp_path / "draft.csv", text.encode("cp1254"))
    (plan,) = parse_study(data("import-map", path, stdin=STUDY)).plans
    assert (plan.name, plan.status, plan.longest_minutes) == ("draft", "given", 200)
    assert [(region.name, region.seat, region.places) for region in plan.regions] == [
        ("Batı", "a", ["a", "b", "c"]),
        ("Doğu", "e", ["d", "e"]),
    ]
    trips = [(0, 10), (100, 20), (200, 30), (200, 10), (100, 20), (0, 25), (100, 40), (0, 50)]
    expected = sum((1 - minutes / limit) * flow for minutes, flow in trips for limit in (220, 405, 570))
    assert plan.objective == pytest.approx(expected)


def test_faults_come_together(tmp_path):
    path = write(tmp_path / "m.csv", "place,region\nAvon,1\nBril,1\nCray,\nAvon,2\nEyam,2\n")
    done = cot("cot-data", "import-map", path, stdin=STUDY)
    assert (done.returncode, done.stdout) == (2, b"")
    for fault in ("row 3: unknown place 'Bril'; did you mean Brill", "row 4: Cray (c) has no region"):
        assert fault in done.stderr.decode()
    for fault in ("row 5: Avon (a) is a duplicate of row 2", "no row for Brill (b) and Dent (d)"):
        assert fault in done.stderr.decode()


def test_an_exported_map_comes_back_with_its_helicopters(tmp_path):
    study = dump_study(study_of(valley(), given_plan(valley(), "../air", "ab", "cde", helicopters="e")))
    data("export", tmp_path, stdin=study)
    (path,) = (tmp_path / "maps").iterdir()
    first, again = parse_study(data("import-map", path, stdin=study)).plans
    assert (again.region_numbers(), again.helicopters) == (first.region_numbers(), ["e"])


def test_todays_regions_are_not_taken_for_the_proposal_beside_them(tmp_path):
    def read(headings, *choices):
        rows = zip("abcde", "NNSSS", "AAABB", strict=True)
        source = Source("map", write(tmp_path / "map.csv", [headings, *rows]))
        return "".join(
            read_map(source, valley(), BuildOptions(column=list(choices)).context()).region_of.values()
        )

    with pytest.raises(InputError, match="'Region' and 'Proposed region' hold different maps"):
        read(["Place", "Region", "Proposed region"])
    assert read(["Place", "Region", "Proposed region"], "region=Proposed region") == "AAABB"
    assert read(["Place", "Current region", "Region"]) == "AAABB"
    with pytest.raises(InputError, match="different maps"):
        read(["Place", "Current region", "Proposal"])
