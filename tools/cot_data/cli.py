"""The cot-data command."""

from pathlib import Path

from cot_common.process import OutputOption, new_app, run
from cot_common.provenance import record_step
from cot_common.study_io import write_study
from cot_data.build import build_study
from cot_data.samples import sample_folder

app = new_app("Start a study from tables.")


@app.command()
def sample(name: str, output: OutputOption = None) -> None:
    """Start a study from a network that ships with the toolkit."""
    study = build_study(sample_folder(name))
    record_step(study, "cot-data", {"command": "sample", "name": name})
    write_study(study, output)


@app.command()
def build(folder: Path, output: OutputOption = None) -> None:
    """Start a study from a folder of tables."""
    study = build_study(folder)
    record_step(study, "cot-data", {"command": "build"})
    write_study(study, output)


def main() -> None:
    run(app, "cot-data")
