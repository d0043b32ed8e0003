from itertools import count

import pytest

from reportgen.data.read import read_table
from reportgen.errors import InputError
from reportgen.spec.load import load_spec
from tests.data.in_r import RComparison

# A property test reads hundreds of files of one kind.
MOST_COMPARED_IN_A_TEST = 20


@pytest.fixture(scope="module")
def in_r(tmp_path_factory):
    """When a module's tests are done, R must fit each file that they read as we do."""
    comparison = RComparison(tmp_path_factory.mktemp("r"))
    yield comparison
    comparison.check()


@pytest.fixture
def read(tmp_path, in_r, request):
    """Reads this text or these bytes as data.csv, whatever they hold."""
    reads = count()

    def read(content, wanted=("x", "y"), by=None, **keys):
        (tmp_path / "data.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        spec = load_spec({"data": {"path": "data.csv", **keys}, "model": "y ~ x", "by": by}, tmp_path)
        table = read_table(spec, wanted)
        if next(reads) < MOST_COMPARED_IN_A_TEST:
            in_r.add(spec, table, request.node.name[:200])
        return table

    return read


@pytest.fixture
def refusal(read):
    def refusal(content, wanted=("x", "y"), **keys):
        with pytest.raises(InputError) as caught:
            list(map(read(content, wanted, **keys).column, wanted))
        return str(caught.value)

    return refusal
