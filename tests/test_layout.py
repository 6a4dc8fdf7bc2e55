import ast
import subprocess
import sys

import pytest

from tests.support import ROOT

TOOLS = {"cot_data", "cot_solve", "cot_sim", "cot_report"}


@pytest.mark.parametrize(
    "package",
    [ROOT / "cot_common", *(ROOT / "tools" / tool for tool in sorted(TOOLS))],
    ids=lambda path: path.name,
)
def test_no_package_imports_another_tool(package):
    imported = set()
    for source in package.rglob("*.py"):
        for node in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [getattr(node, "module", None) or alias.name for alias in node.names]
                imported |= {name.split(".")[0] for name in names}
    assert imported & TOOLS <= {package.name}


def test_an_ordinary_solve_loads_no_heavy_library(turkey):
    script = "from cot_solve.cli import main; main()"
    command = [sys.executable, "-X", "importtime", "-c", script, "--organ", "kidney"]
    done = subprocess.run(command, input=turkey, capture_output=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in done.stderr.decode().splitlines()}
    assert "numpy" in loaded and not loaded & {"cvxpy", "ciw", "numba", "scipy"}
