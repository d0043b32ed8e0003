"""The data that a student worked on, with their key. They are read only when the key is not enough."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from reportgen.data.limits import MOST_FILE_BYTES
from reportgen.data.table import Table
from reportgen.errors import InputError
from reportgen.marking.assignment import Enrolled, data_path
from reportgen.marking.data_file import load_student_table, with_data_file
from reportgen.marking.key import AnswerKey, work_out_key
from reportgen.marking.right_answer import RightAnswer
from reportgen.marking.scheme import Question
from reportgen.marking.stored_key import key_in_force
from reportgen.spec.analysis import Spec
from reportgen.spec.files import read_bytes


@dataclass(eq=False)
class StudentWork:
    """A student's analysis and key, which `is_as_set` unless it had to be worked out again.

    `shared_table` is the lecturer's own data, when the whole class used them.
    """

    spec: Spec
    key: AnswerKey
    shared_table: Table | None = None
    is_as_set: bool = True
    _variants: dict[str, AnswerKey | InputError] = field(default_factory=dict)

    @cached_property
    def table(self) -> Table:
        return load_student_table(self.spec) if self.shared_table is None else self.shared_table

    def right_answer(self, question: Question) -> RightAnswer:
        """The answer that was set. A later question may ask for something that an earlier reportgen did not store."""
        try:
            return question.right_answer(self.key)
        except InputError:
            if self.shared_table is not None:
                raise
            return question.right_answer(self.key_under(self.spec))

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
    own, data = with_data_file(spec, path), read_bytes(path, MOST_FILE_BYTES)
    stored = folder / enrolled.kept_back / "key.json"
    in_force = key_in_force(stored, own, data, lambda: work_out_key(own, load_student_table(own)))
    return StudentWork(own, in_force.key, is_as_set=in_force.is_as_set)
