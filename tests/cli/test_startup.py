import subprocess
import sys

PROGRAM = """
import inspect, pickle
from dataclasses import FrozenInstanceError, dataclass, replace
from reportgen.cli.startup import tune_process

tune_process()

@dataclass(frozen=True, order=True)
class Point:
    x: int
    y: int = 2

point = Point(1)
print(point, point == Point(1), point < replace(point, y=3), hash(point) == hash((1, 2)))
print(pickle.loads(pickle.dumps(point)) == point, list(inspect.signature(Point).parameters))
try:
    point.x = 0
except FrozenInstanceError as error:
    print(error)
"""


def test_a_dataclass_behaves_as_usual_in_the_tuned_process():
    printed = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True, check=True).stdout
    assert printed.splitlines() == ["Point(x=1, y=2) True True True", "True ['x', 'y']", "cannot assign to field 'x'"]
