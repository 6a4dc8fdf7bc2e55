import pytest

from tests.data.folders import BORDERS, IDS, NAMES, features, square

GAL = "0 5 provinces id\n01 2\n04 06\n04 1\n01\n06 2\n01 41\n34 1\n41\n41 2\n06 34\n"
GAL_BY_ROW = "5\n1 2\n2 3\n2 1\n1\n3 2\n1 5\n4 1\n5\n5 2\n3 4\n"
CENSUS = (
    '"Adana County, TR"\t00001\t"Adana County, TR"\t00001\n\t\t"Agri County, TR"\t00004\n'
    '\t\t"Ankara County, TR"\t00006\n"Old County, TR"\t00099\t"Ankara County, TR"\t00006\n'
    '\t\t"Istanbul County, TR"\t00034\n"Far Island, TR"\t00500\t"Far Island, TR"\t00500\n'
)
# A chain, but for Ankara and İstanbul, which meet at a corner, and a sliver between Adana and Ağrı.
OUTLINES = [square(31, 40), square(32.00002, 40), square(30, 40), square(29, 41), square(29, 40)]


def pairs(network):
    return sorted(sorted(border) for border in network.borders)


@pytest.mark.parametrize(
    "content",
    [
        BORDERS,
        [["İl", "Komşu"], *BORDERS],
        [["from", "to"], *BORDERS, *(border[::-1] for border in BORDERS), ["Adana", "ADANA"]],
        GAL,
        GAL_BY_ROW,
        "County Name|County GEOID|Neighbor Name|Neighbor GEOID|Length\n"
        + "".join(f"A, TR|000{a}|B, TR|000{b}|9\n" for a, b in BORDERS),
        features(OUTLINES),
    ],
)
def test_every_format_gives_the_same_borders(folder, content):
    assert pairs(folder.put(borders_csv=None, borders_txt=content).network()) == BORDERS


def test_retired_census_codes_are_named_and_can_be_matched(folder):
    folder.put(borders_csv=CENSUS)
    assert pairs(folder.network()) == BORDERS[:2]
    for told in ("00099 (Old County, TR)", "00500 (Far Island, TR)", "does not list Kocaeli (41)"):
        assert told in folder.warnings
    assert pairs(folder.network(alias=["00099=41"])) == BORDERS


def test_a_gal_file_cut_short(folder):
    assert "declares 5 places and lists 4" in folder.put(borders_csv=GAL[: GAL.index("41 2")]).faults()


def test_gal_numbers_that_may_be_ids_or_rows_are_not_guessed(folder):
    folder.put(
        places_csv="id,lat,lon,supply\n2,1,1,1\n3,1,2,1\n1,1,3,1\n",
        centers_csv="place,organ,waiting\n1,liver,1\n",
        borders_csv="3\n1 1\n2\n2 1\n1\n3 0\n\n",
    )
    assert "may be ids or row numbers" in folder.faults(travel="none")


def test_outlines_give_borders_and_points_and_links_add_ferries(folder):
    folder.put(
        places_csv=[["id", "supply"], *([place, 1] for place in IDS)],
        borders_csv=None,
        boundaries_geojson=features(OUTLINES),
        links_csv=[["a", "b"], ["04", "34"]],
    )
    network = folder.network(travel="none")
    assert pairs(network) == sorted([*BORDERS, ["04", "34"]])
    assert (network.places[0].lat, network.places[0].lon) == (40.5, 31.5)
    assert any("derived from the outlines" in estimate for estimate in network.estimates)


def test_names_outrank_a_running_number_that_looks_like_an_id(folder):
    properties = [
        {"id": number, "NAME_1": name} for number, name in zip([41, 34, 1, 6, 4], NAMES, strict=True)
    ]
    network = folder.put(boundaries_geojson=features(OUTLINES, properties)).network()
    assert network.boundaries == dict(zip(IDS, OUTLINES, strict=True))


def test_a_place_in_two_features_is_one_outline(folder):
    properties = [{"id": place} for place in [*IDS, "34"]]
    network = folder.put(boundaries_geojson=features([*OUTLINES, square(0, 0)], properties)).network()
    assert network.boundaries["34"]["coordinates"] == [
        OUTLINES[3]["coordinates"],
        square(0, 0)["coordinates"],
    ]


@pytest.mark.parametrize(
    ("geometry", "fault"),
    [
        (square(500_000, 4_000_000), "WGS 84"),
        ({"type": "Point", "coordinates": [30, 40]}, "is not a Polygon"),
        ({"type": "Polygon", "coordinates": [[["a", "b"]] * 4]}, "not rings of points"),
        ({"type": "MultiPolygon", "coordinates": 3}, "not rings of points"),
    ],
)
def test_faulty_outlines(folder, geometry, fault):
    faults = folder.put(boundaries_geojson=features([geometry, *OUTLINES[1:]])).faults()
    assert "feature 1, Adana" in faults and fault in faults


@pytest.mark.parametrize(
    "text",
    [
        "Province,Neighbour 1,Neighbour 2\n01,04,06\n41,06,34\n34,41,\n",
        "place,neighbor,\nAdana,Ağrı,Ankara\nKocaeli,Ankara,İstanbul\n",
        "from,to,adjacent\n01,04,1\n01,06,1\n01,34,0\n06,41,1\n34,41,1\n",
        "from,to,Shares border\n01,04,Yes\n01,06,Yes\n01,34,No\n06,41,Yes\n34,41,Yes\n",
        "from,to,length,\n01,04,34,41\n01,06,41,34\n06,41,4,1\n34,41,1,6\n",
    ],
)
def test_columns_after_the_pair(folder, text):
    assert sorted(map(sorted, folder.put(borders_csv=text).network().borders)) == BORDERS


def test_a_column_of_yes_and_no_that_may_mean_anything_is_pointed_out(folder):
    network = folder.put(borders_csv="a,b,motorway\n01,04,no\n01,06,yes\n06,41,yes\n34,41,yes\n").network()
    assert network.borders == BORDERS
    assert "row 2, where 'motorway' says no: read as a pair" in folder.warnings
