"""Compiles the order path with mypyc where it can. The same source runs uncompiled where it cannot.

FIXVENUE_COMPILE=0 asks for the plain build. An editable install is plain too, since a module
compiled in place would hide later edits; `make compile` gives a checkout its compiled build.
"""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

COMPILED = {
    "exchange/fixvenue_exchange": "*",
    "exchange/fixvenue_exchange/link": "link local packing peers remote stream unit_end",
    "gateway/fixvenue_gateway": (
        "alarm codec connection delay_line faults gateway message message_store monitor parser "
        "protocol protocol_events send_queue sending_time session session_state sessions steps tags"
    ),
    "gateway/fixvenue_gateway/orders": "*",
    "gateway/fixvenue_gateway/order_entry": "*",
    "marketdata/fixvenue_marketdata": "clock",
    "marketdata/fixvenue_marketdata/feed": "blocks encoder layouts publisher sequencer",
    "fixvenue/store": "database gateway_store journal order_records unit_store",
    "fixvenue/venue": "cycle",
}
NATIVE_CODEC = Extension(
    "fixvenue_gateway.native_codec", ["gateway/fixvenue_gateway/native_codec.c"]
)
# pip runs this file once for each step, and mypyc would do half its work every time.
WITH_NO_COMPILED_OUTPUT = {"editable_wheel", "egg_info", "dist_info", "sdist"}


class CompileIfPossible(build_ext):
    def run(self) -> None:
        try:
            super().run()
        except (BaseError, CCompilerError, OSError) as error:
            print(f"fixvenue: not compiled ({error}); it will run as plain Python", file=sys.stderr)
            # A compiled module needs all the others, so none may be left behind.
            for extension in self.extensions:
                Path(self.build_lib, self.get_ext_filename(extension.name)).unlink(missing_ok=True)
            self.extensions = []

    def build_extensions(self) -> None:
        """setuptools shares extensions out among the cores, but not one extension's files."""
        compile_files = self.compiler.compile
        with ThreadPoolExecutor(os.cpu_count()) as pool:

            def compile_at_once(files: list[str], **options: object) -> list[str]:
                jobs = [pool.submit(compile_files, [file], **options) for file in files]
                return [built for job in jobs for built in job.result()]

            self.compiler.compile, self.parallel = compile_at_once, True
            super().build_extensions()


def extensions() -> list[Extension]:
    if os.environ.get("FIXVENUE_COMPILE") == "0" or sys.implementation.name != "cpython":
        return []
    if "bdist_wheel" not in sys.argv and WITH_NO_COMPILED_OUTPUT.intersection(sys.argv):
        return []
    from mypyc.build import mypycify

    paths = [
        path
        for folder, names in COMPILED.items()
        for name in names.split()
        for path in sorted(Path(folder).glob(f"{name}.py"))
    ]
    modules = [path.as_posix() for path in paths if path.name != "__init__.py"]
    # The build sees none of the project's dependencies, and needs none of their types.
    options = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent"]
    # Higher optimisation takes half as long again to compile, and measures no faster.
    compiled = mypycify(
        [*options, *modules], opt_level="1", debug_level="0", group_name="fixvenue", multi_file=True
    )
    return [*compiled, NATIVE_CODEC]


setup(ext_modules=extensions(), cmdclass={"build_ext": CompileIfPossible})
