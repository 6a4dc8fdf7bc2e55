import pytest

from cot_data.reading.numbers import AMOUNT, FRACTION, value_of
from tests.data.folders import CENTERS, IDS, KM, MINUTES, delimited, grid


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        ("1,234.5", ".", 1234.5),
        ("1.234,5", ",", 1234.5),
        ("1\u202f234,5", ",", 1234.5),
        ("1'234.5", ".", 1234.5),
        ("12,34,567", ".", 1234567),
        ("1,5E+03", ",", 1500),
        ("３６．５", ".", 36.5),
        ("n/a", ".", None),
    ],
)
def test_spellings(text, mark, value):
    assert value_of(text, mark, AMOUNT) == value


@pytest.mark.parametrize(
    "text", ["1,23,4", "1_000", "inf", "1e999", "12 34", "5 km", "-1", "50%", "2024-01-05"]
)
def test_what_is_not_an_amount(text):
    with pytest.raises(ValueError):
        value_of(text, ".", AMOUNT)


def test_a_percentage_equals_its_fraction():
    assert value_of("2,4 %", ",", FRACTION) == value_of("%2.4", ".", FRACTION) == 0.024


def supplies(folder, values, delimiter, **options):
    rows = [["id", "supply"], *zip(IDS, values, strict=True)]
    return [
        place.supply for place in folder.put(places_csv=delimited(rows, delimiter)).network(**options).places
    ]


def test_one_clear_cell_decides_its_column(folder):
    assert supplies(folder, ["1.234", "2,5", 3, 4, 5], ";")[:2] == [1234, 2.5]
    assert supplies(folder, ["1.234", "2.5", 3, 4, 5], ";")[:2] == [1.234, 2.5]


@pytest.mark.parametrize("delimiter", ";\t")
@pytest.mark.parametrize("text", ["1.234", "12.500"])
def test_an_ambiguous_number_names_the_option_that_settles_it(folder, delimiter, text):
    values = [text, 2, 3, 4, 5]
    folder.put(places_csv=delimited([["id", "supply"], *zip(IDS, values, strict=True)], delimiter))
    assert f"places.csv, row 2: supply of 01 is '{text}'" in folder.faults()
    assert "--decimal comma for the first" in folder.faults()
    assert supplies(folder, values, delimiter, decimal="point")[0] == float(text)
    assert supplies(folder, values, delimiter, decimal="comma")[0] == int(text.replace(".", ""))


def test_a_point_between_commas_is_a_decimal_point(folder):
    assert supplies(folder, ["1.234", 2, 3, 4, 5], ",")[0] == 1.234


def test_marks_that_clash_in_a_column_are_a_fault(folder):
    folder.put(
        places_csv=delimited([["id", "supply"], *zip(IDS, ["1,5", "2,5", "3.5", 4, 5], strict=True)], ";")
    )
    assert "row 4: supply of 06 is '3.5', but the decimal mark here is ','" in folder.faults()


def test_thousands_among_counts_and_distances_are_read_and_announced(folder):
    def dotted(row):
        return [f"{cell:,}".replace(",", ".") if isinstance(cell, int) else cell for cell in row]

    folder.put(
        centers_csv=delimited(map(dotted, CENTERS), ";"), road_km_csv=delimited(grid(map(dotted, KM)), ";")
    )
    network = folder.network()
    assert network.centers[2].waiting == 5821
    assert network.travel.road.minutes == MINUTES
    assert "5.821 was read as 5821" in folder.warnings


def test_a_decimal_point_in_the_coordinates_does_not_shrink_a_population(folder):
    rows = [
        ["id", "lat", "lon", "population", "supply"],
        *([place, 39.5, 32.5, "511.238", 1] for place in IDS),
    ]
    assert folder.put(places_csv=delimited(rows, ";")).network().places[0].population == 511238
