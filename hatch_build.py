"""Adds the compiled kernel to a wheel or an editable install, where there is a C compiler."""

import compileall
import runpy
import sysconfig
from pathlib import Path
from tempfile import TemporaryDirectory

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

KERNEL = "tonalgraph/support/kernel"


class KernelHook(BuildHookInterface):
    def initialize(self, version, build_data):
        home, self.scratch = Path(self.root, KERNEL), TemporaryDirectory()
        build = runpy.run_path(str(home / "building.py"))["build"]
        library = build(home if version == "editable" else Path(self.scratch.name))
        if (
            version == "editable"
        ):  # as an installer does for a wheel, or a read-only clone starts slowly each time
            compileall.compile_dir(Path(self.root, "tonalgraph"), quiet=2)
        if library is None:
            self.app.display_warning("No C compiler built the kernel, so tonalgraph will use NumPy alone.")
        elif version != "editable":
            platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
            build_data["force_include"][str(library)] = f"{KERNEL}/{library.name}"
            build_data.update(pure_python=False, tag=f"py3-none-{platform}")

    def finalize(self, version, build_data, artifact_path):
        self.scratch.cleanup()
