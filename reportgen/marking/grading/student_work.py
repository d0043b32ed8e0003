"""The data that a student worked on, with their key. They are read only when the key is not enough."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from reportgen.data.limits import MOST_FILE_BYTES
from reportgen.data.table import Table
from reportgen.errors import InputError
from reportgen.marking.assignment import Enrolled, data_path
from reportgen.marking.data_file import load_student_table, with_data_file
from reportgen.marking.key import AnswerKey, key_checksum, stored_key, work_out_key
from reportgen.spec.analysis import Spec
from reportgen.spec.files import read_bytes


@dataclass(eq=False)
class StudentWork:
    """A student's analysis and key. `shared_table` is the lecturer's own data, when the whole class used them."""

    spec: Spec
    key: AnswerKey
    shared_table: Table | None = None
    _variants: dict[str, AnswerKey | InputError] = field(default_factory=dict)

    @cached_property
    def table(self) -> Table:
        return load_student_table(self.spec) if self.shared_table is None else self.shared_table

    def key_under(self, spec: Spec) -> AnswerKey:
        """The key of the same data under another spec, analysed once however many answers need it."""
        name = spec.model_dump_json()
        if name not in self._variants:
            try:
                self._variants[name] = work_out_key(spec, self.table)
            except InputError as error:
                self._variants[name] = error
        if isinstance(variant := self._variants[name], InputError):
            raise variant
        return variant


def is_edited(folder: Path, enrolled: Enrolled) -> bool:
    copy = folder / enrolled.kept_back / "data.csv"
    files = (copy, data_path(folder, enrolled))
    return copy.is_file() and len({read_bytes(path, MOST_FILE_BYTES) for path in files}) > 1


def assigned_work(spec: Spec, folder: Path, enrolled: Enrolled) -> StudentWork:
    path = data_path(folder, enrolled)
    own = with_data_file(spec, path)
    checksum = key_checksum(own, read_bytes(path, MOST_FILE_BYTES))
    key = stored_key(folder / enrolled.kept_back / "key.json", checksum)
    return StudentWork(own, key or work_out_key(own, load_student_table(own)))
