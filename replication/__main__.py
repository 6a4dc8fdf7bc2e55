"""python -m replication [DATA]: what `make paper` runs."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from cot_common.errors import InputError
from cot_common.output import write_result
from cot_common.process import new_app, run
from replication.experiments import FIGURES, pipelines, run_all
from replication.pipeline import pipe
from replication.side_by_side import all_tables

CAVEAT = """\
The paper does not publish its supply and demand, so ours are estimates. Regions, minutes and helicopters
can be compared as they stand. Objectives, flows and simulated results can be compared only in their pattern.
docs/replication.md says what differs and why."""

app = new_app()


@app.command(epilog="\b\nExample:\n  python -m replication samples/turkey --folder out")
def replicate(
    data: Annotated[
        Path | None, typer.Argument(metavar="DATA", help="A folder of Turkey's tables. Default: the sample.")
    ] = None,
    folder: Annotated[Path, typer.Option(help="Where the studies, maps and tables go.")] = Path("out"),
) -> None:
    """Run the paper's experiments, and print its figures beside ours."""
    start = f"cot-data build -- {shlex.quote(str(data))}" if data else "cot-data sample turkey"
    network = pipe(b"", start)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from error
    outcomes = run_all(network, pipelines(), folder)
    maps = [str(folder / file) if (folder / file).exists() else f"no plan for {file}" for file in FIGURES]
    heading = f"Savaşer, Kınay, Kara and Cay (2018), beside our results on {data or 'the turkey sample'}"
    text = "\n\n".join([heading, CAVEAT, *all_tables(outcomes), f"Figs. 5 and 6: {', '.join(maps)}\n"])
    for destination in (folder / "tables.txt", None):
        write_result(text.encode(), destination)


if __name__ == "__main__":
    run(app, "replication")
