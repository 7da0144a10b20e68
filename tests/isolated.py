"""Running exported code in a process that can import none of our packages, nor our fast libraries."""

import pickle
import subprocess
import sys

# As `filterwarnings` in pyproject.toml.
WARNINGS = "-Werror", "-Wignore:Setting the shape:DeprecationWarning:skimage.morphology.grayreconstruct"
GUARD = """
import sys
for name in ("morphsynth", "synth", "dsl", "primitives", "cv2", "numba", "lark"):
    sys.modules[name] = None
"""
RUN_ALL = """
import pickle
results = []
for source, image, others in pickle.load(sys.stdin.buffer):
    module = {"__name__": "exported"}
    exec(compile(source, "exported", "exec"), module)
    results.append(module["run"](image, **others))
pickle.dump(results, sys.stdout.buffer)
"""
RUN_SCRIPT = """
import runpy
sys.argv = sys.argv[1:]
runpy.run_path(sys.argv[0], run_name="__main__")
"""


def python(code, *arguments, **options):
    return subprocess.run(
        [sys.executable, "-I", *WARNINGS, "-c", GUARD + code, *arguments], capture_output=True, **options
    )


def run_exported(jobs):
    """The value of each (source, image, named inputs)."""
    done = python(RUN_ALL, input=pickle.dumps(jobs))
    assert done.returncode == 0, done.stderr.decode()
    return pickle.loads(done.stdout)


def run_script(path, *arguments):
    return python(RUN_SCRIPT, path, *arguments, cwd=path.parent, text=True)
