"""A study's tables as a folder that `build` reads back."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import orjson

from cot_common.errors import CotError, InputError
from cot_common.names import in_words
from cot_common.network import Network, TimeTable
from cot_common.output import atomic_file
from cot_common.plan import Plan
from cot_common.study import Study
from cot_data.build import build_study, standing_estimates
from cot_data.limits import SMALL_NETWORK
from cot_data.options import BuildOptions
from cot_data.reading.cells import guarded
from cot_data.reading.context import Context
from cot_data.reading.numbers import TWO_WAYS
from cot_data.reading.table_names import table_called
from cot_data.tables import about, centers, donors, organs, pairs, places

Rows = Iterable[Sequence[str | float | None]]


def export_study(study: Study, folder: Path, force: bool = False, for_excel: bool = False) -> list[str]:
    """Returns the names of the files written."""
    encoding = "utf-8-sig" if for_excel else "utf-8"
    files = {name: _csv(rows).encode(encoding) for name, rows in (*_tables(study.network), *_maps(study))}
    if study.network.boundaries:
        files["boundaries.geojson"] = _geojson(study.network)
    try:
        _refuse_clashes(folder, list(files), force)
        for name, data in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with atomic_file(folder / name) as file:
                file.write(data)
    except OSError as error:
        raise CotError(f"cannot write {folder}: {error.strerror}") from error
    return list(files)


def lost_in_export(network: Network, folder: Path) -> str | None:
    """Build the folder again, and say what comes back otherwise. Only a script's edits can cause that."""
    try:
        again = build_study(folder, BuildOptions(), Context()).network
    except InputError as error:
        return f"the tables need mending before they build: {(error.details or [error.message])[0]}"
    before, after = network.model_dump(), again.model_dump()
    if parts := [part for part in before if part != "estimates" and before[part] != after.get(part)]:
        return f"tables cannot hold all of the network's {in_words(parts)}, such as keys that a script added"
    return None


def _refuse_clashes(folder: Path, names: list[str], force: bool) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"cannot export to {folder}: it is a file")
    present = sorted(path.name for path in folder.iterdir() if path.is_file()) if folder.is_dir() else []
    if others := [name for name in present if table_called(name.split(".")[0]) and name not in names]:
        raise InputError(f"{folder} holds {in_words(others)}, which build would mix in; use another folder")
    if not force and (taken := [name for name in names if (folder / name).exists()]):
        raise InputError(f"{folder} already holds {in_words(taken, 3)}; --force overwrites")


def _tables(network: Network) -> Iterator[tuple[str, Rows]]:
    contents: dict[str, Rows] = {
        "places": [
            (p.id, p.name, p.lat, p.lon, p.population, p.supply, p.current_region) for p in network.places
        ],
        "centers": [(c.place, c.organ, c.hospitals, c.waiting) for c in network.centers],
        "organs": [
            (
                o.name,
                o.ischemia_minutes,
                o.removal_minutes,
                o.implant_minutes,
                o.supply_share,
                o.emergency_share,
            )
            for o in network.organs
        ],
        "borders": network.borders,
        "flights": [(flight.a, flight.b, flight.minutes) for flight in network.flights],
        "donors": [
            (kind.name, " + ".join(f"{count} {organ}" for organ, count in kind.organs.items()), kind.weight)
            for kind in network.donors
        ],
        "about": _about(network),
    }
    headers = {
        "places": places.COLUMNS,
        "centers": centers.COLUMNS,
        "organs": organs.COLUMNS,
        "borders": pairs.ENDS,
        "flights": pairs.FLIGHT_COLUMNS,
        "donors": donors.COLUMNS,
        "about": about.COLUMNS,
    }
    for table, rows in contents.items():
        yield f"{table}.csv", [[column.name for column in headers[table]], *rows]
    for mode, times in (("road", network.travel.road), ("helicopter", network.travel.helicopter)):
        if times:
            yield f"{mode}_minutes.csv", _grid(network, times)


def _grid(network: Network, times: TimeTable) -> Rows:
    yield ["from \\ to", *times.to]
    for place, minutes in zip(network.places, times.minutes, strict=True):
        yield [place.id, *minutes]


def _about(network: Network) -> Rows:
    travel = network.travel
    yield "name", network.name, None
    yield "speed", travel.speed_kmh, None
    yield "detour", travel.detour, None
    yield "road_factor", travel.road_factor, None
    tables = [table.to for table in (travel.road, travel.helicopter) if table]
    if tables and len(network.places) > SMALL_NETWORK:
        extra = set(tables[0]).intersection(*tables) - {center.place for center in network.centers}
        yield from (("keep_times_to", place, None) for place in sorted(extra))
    yield from (("credit", credit, None) for credit in network.credits)
    yield from (
        ("estimate", text, None) for text in network.estimates if text not in standing_estimates(travel)
    )


def _maps(study: Study) -> Iterator[tuple[str, Rows]]:
    taken: set[str] = set()
    for plan in study.plans:
        if plan.regions:
            stem = re.sub(r"[^\w.-]|^[.-]", "_", plan.name)[:60]
            while stem.casefold() in taken:
                stem += "_"
            taken.add(stem.casefold())
            yield f"maps/{stem}.csv", _map(plan, study.network)


def _map(plan: Plan, network: Network) -> Rows:
    labels = [region.name or region.seat for region in plan.regions]
    if len(set(labels)) < len(labels):
        labels = [region.seat for region in plan.regions]
    numbers = plan.region_numbers()
    yield "place", "name", "region", "helicopter"
    for place in network.places:
        yield place.id, place.name, labels[numbers[place.id]], "yes" if place.id in plan.helicopters else None


def _geojson(network: Network) -> bytes:
    names = network.place_names()
    features = [
        {"type": "Feature", "properties": {"id": place, "name": names[place]}, "geometry": geometry}
        for place, geometry in network.boundaries.items()
    ]
    return orjson.dumps({"type": "FeatureCollection", "features": features}, option=orjson.OPT_APPEND_NEWLINE)


def _csv(rows: Rows) -> str:
    return "".join(",".join(map(_cell, row)) + "\n" for row in rows)


def _cell(value: str | float | None) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        # A spreadsheet that splits at semicolons or tabs must not find a formula after one.
        text = guarded(value)
        return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\r\n|]', text) else text
    text = repr(float(value)).removesuffix(".0")
    # 12.125 could be taken for thousands; 12.1250 cannot.
    return f"{text}0" if TWO_WAYS.fullmatch(text) else text
