# amaranth: UnusedElaboratable=no
"""The files that ``generate`` writes."""

import json
import os
from pathlib import Path

from orbgrand import __version__
from orbgrand.hw.emit.design import component_of, for_top, manifest, title_of, verilog
from orbgrand.hw.emit.names import default_name
from orbgrand.model import Config
from orbgrand.model.config import format_of
from orbgrand.sim.benches.scripts import script_bench
from orbgrand.sim.benches.standalone import standalone_bench
from orbgrand.sim.tester.rtl import sample_script
from orbgrand.sim.trials.exchanges import sample_exchange
from orbgrand.system.writing import write_files

__all__ = ["generate"]

_CORE = """\
CAPI=2:
name: "orbgrand:generated:{name}:{version}"
description: {title} for a ({n}, {k}) code

filesets:
  rtl: {{files: ["{name}.v"], file_type: verilogSource}}
{bench}
targets:
  default: {{filesets: [rtl], toplevel: "{name}"}}
"""
_CORE_BENCH = '  bench: {{files: ["{name}_tb.v"], file_type: verilogSource}}\n'
_CORE_SIM = """\
  sim:
    filesets: [rtl, bench]
    toplevel: "{name}_tb"
    flow: sim
    flow_options: {{tool: icarus}}
"""


def _core_file(config: Config, name: str, top: str) -> str:
    """A FuseSoC core description. It is safe as YAML because the name is a plain identifier."""
    bench, sim = (
        part.format(name=name) * (top != "generator") for part in (_CORE_BENCH, _CORE_SIM)
    )
    code = format_of(config).code
    facts = {"name": name, "version": __version__, "title": title_of(config, top)}
    return _CORE.format(**facts, n=code.n, k=code.k, bench=bench) + sim


def generate(
    config: Config,
    folder: str | os.PathLike[str],
    *,
    name: str | None = None,
    top: str = "decoder",
    asic: bool = False,
) -> list[Path]:
    """Write a design into a folder, all files or none, and return their paths.

    They are ``NAME.v``, the manifest ``NAME.json``, the FuseSoC file ``NAME.core`` and, for
    all but the generator, the self-checking bench ``NAME_tb.v``.

    Args:
        top: ``decoder``, ``encoder``, ``generator`` for the constrained pattern generator alone, or
            ``tester`` for the decoder in an error-rate tester.
        asic: Give no register or memory an initial value.
    """
    name = default_name(config, top) if name is None else name
    config = for_top(config, top)
    files = {
        f"{name}.v": verilog(config, name=name, top=top, asic=asic),
        f"{name}.json": json.dumps(manifest(config, name, top, asic), indent=2) + "\n",
        f"{name}.core": _core_file(config, name, top),
    }
    if top == "tester":
        files[f"{name}_tb.v"] = script_bench(name, *sample_script(config))
    elif top != "generator":
        exchange = sample_exchange(config, top)
        files[f"{name}_tb.v"] = standalone_bench(component_of(config, top), name, exchange)
    paths: dict[Path, str | bytes] = {Path(folder, file): text for file, text in files.items()}
    write_files(paths)
    return list(paths)
