"""`reportgen assign`: data and a question sheet for each student, and apart from them all that the marker needs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from reportgen.errors import InputError, excerpt, listed
from reportgen.marking.assignment import (
    ANSWER_KEY,
    ANSWER_SHEET,
    MOODLE_DATA,
    RECORD,
    Assignment,
    Enrolled,
    directories_of,
    read_assignment,
    record_bytes,
)
from reportgen.marking.id_columns import IdKind
from reportgen.marking.moodle_zip import moodle_zip
from reportgen.marking.roster import Roster, RosterFormat, class_of, read_roster
from reportgen.marking.run_summary import ProgressMeter, RunSummary
from reportgen.marking.scheme import Scheme, load_scheme, scheme_notices
from reportgen.marking.setting.draw import Recipe, draw_data
from reportgen.marking.setting.handout import Handout, Prepared, prepare
from reportgen.marking.setting.recipe import recipe_checksum, recipe_for
from reportgen.render.exports.csv_text import csv_bytes
from reportgen.render.folder import replace_files
from reportgen.render.numbers import counted
from reportgen.workers.failure import Failure
from reportgen.workers.folders import folder_names
from reportgen.workers.pool import Pool

HANDED_OUT = ("data.csv", "questions.html", "questions.pdf")
KEY_FILES = tuple(Path(name).name for name in (RECORD, ANSWER_KEY, ANSWER_SHEET))


@dataclass(frozen=True)
class AssignOptions:
    formats: tuple[str, ...] = ("html",)
    jobs: int | None = None
    force: bool = False


def assign(marking: Path, roster: Path, folder: Path, options: AssignOptions, progress: ProgressMeter) -> RunSummary:
    """Draws each student's data, and writes their sheet and key.

    Whoever already has data in the folder keeps them. Nothing is written until everyone else's have been drawn.
    """
    scheme = load_scheme(marking)
    recipe = recipe_for(scheme)
    listing = read_roster(roster, scheme.spec)
    before = _earlier_assignment(folder, recipe, options.force)
    earlier = before.students if before else ()
    ids = _ids(listing, scheme, before)
    students, notices = class_of(listing, ids)
    kept = {} if options.force else {each.student: each for each in earlier}
    folders = folder_names(students, {each.student: each.folder for each in earlier}, KEY_FILES)
    fresh = {student: folders[student] for student in students if student not in kept}
    progress.total = 2 * len(fresh) + len(kept)
    with scheme.origin.blame("datasets"):
        drawn, files = _draw_all(recipe, fresh, options.jobs, progress.advance)
    everyone = [*kept.values(), *drawn]
    record = Assignment(recipe.datasets.method, recipe_checksum(recipe), tuple(everyone), listing.table)
    replace_files(folder, files | {RECORD: record_bytes(record)})

    handout = Handout(scheme.title, scheme.spec.instructions, scheme.questions, recipe.spec, folder, options.formats)
    prepared, failures = _prepare_all(handout, everyone, options.jobs, progress.advance)
    notices += [*scheme_notices(scheme), *_write_sheets(scheme, folder, everyone, prepared)]
    notices += _remarks(students, earlier, drawn, options.force)
    notices += [notice for each in everyone if each in prepared for notice in prepared[each].notices]
    zipped = _write_moodle_zip(listing, ids, folder, list(prepared))
    summary = f"Drew data for {counted(drawn, 'student')}"
    summary += f"; {len(kept):,} kept the data they had." if kept else "."
    return RunSummary(summary, (folder / "students", folder / "key", *zipped), tuple(notices), tuple(failures))


def _earlier_assignment(folder: Path, recipe: Recipe, force: bool) -> Assignment | None:
    if not (folder / RECORD).is_file():
        return None
    earlier = read_assignment(folder)
    if earlier.recipe != recipe_checksum(recipe) and not force:
        raise InputError(
            f"{folder} holds data drawn with another seed, method, plant, model or table, which students may already "
            "have. Choose another --out, or add --force to replace them."
        )
    return earlier


def _ids(roster: Roster, scheme: Scheme, earlier: Assignment | None) -> Sequence[str]:
    """The id in each row. Whoever has data keeps their id, even if this roster names them in another way."""
    if earlier is None:
        return roster.ids(scheme.spec)
    directories = directories_of(earlier, scheme.spec)
    ids, columns = roster.ids(scheme.spec, directories[:1]), roster.id_columns(scheme.spec)
    if columns and columns[0].kind is IdKind.CHOSEN:
        return ids
    known = roster.students(scheme.spec, directories)
    return [student or own for student, own in zip(known, ids, strict=True)]


def _write_moodle_zip(roster: Roster, ids: Sequence[str], folder: Path, ready: Sequence[Enrolled]) -> list[Path]:
    """Writes the zip of what each student receives, if the roster is Moodle's grading worksheet."""
    if roster.format is not RosterFormat.MOODLE_WORKSHEET:
        return replace_files(folder, {}, stale=[MOODLE_DATA])
    places = {each.student: [folder / each.handed_out / name for name in HANDED_OUT] for each in ready}
    files = {
        student: {path.name: path.read_bytes() for path in paths if path.is_file()} for student, paths in places.items()
    }
    return replace_files(folder, {MOODLE_DATA: moodle_zip(roster, ids, files)})


def _draw_all(
    recipe: Recipe, folders: Mapping[str, str], jobs: int | None, advance: Callable[[str], None]
) -> tuple[list[Enrolled], dict[str, bytes]]:
    enrolled = {}
    files: dict[str, bytes] = {}
    with Pool(partial(draw_data, recipe), jobs) as pool:
        for student, drawn in pool.run(folders):
            if isinstance(drawn, Failure):
                raise InputError(f"No data could be drawn for {excerpt(student)}. {drawn.reason}")
            each = enrolled[student] = Enrolled(student, folders[student], drawn.planted, drawn.draws, drawn.margin)
            files |= {f"{place}/data.csv": drawn.data for place in (each.handed_out, each.kept_back)}
            advance("drawing data")
    return [enrolled[student] for student in folders], files


def _prepare_all(
    handout: Handout, everyone: Sequence[Enrolled], jobs: int | None, advance: Callable[[str], None]
) -> tuple[dict[Enrolled, Prepared], list[str]]:
    prepared, failures = {}, []
    with Pool(partial(prepare, handout), jobs) as pool:
        for each, result in pool.run(everyone):
            if isinstance(result, Failure):
                failures.append(f"The files for {excerpt(each.student)} are incomplete. {result.reason}")
            else:
                prepared[each] = result
                failures += result.failures
            advance("writing model answers")
    return prepared, sorted(set(failures))


def _write_sheets(
    scheme: Scheme, folder: Path, everyone: Sequence[Enrolled], prepared: Mapping[Enrolled, Prepared]
) -> list[str]:
    """Writes the answer key and a blank answer sheet, and returns any notice."""
    ids = [question.id for question in scheme.questions]
    names: dict[str, object] = {scheme.spec.student_column: [each.student for each in everyone]}
    answers = {name: [prepared[each].answers[name] if each in prepared else None for each in everyone] for name in ids}
    extras = {"(folder)": [each.folder for each in everyone], "(planted)": list(map(_planted, everyone))}
    files = {ANSWER_KEY: csv_bytes(names | answers | extras)}
    is_filled_in = _is_filled_in(folder / ANSWER_SHEET)
    if not is_filled_in:
        files[ANSWER_SHEET] = csv_bytes(names | dict.fromkeys(ids))
    replace_files(folder, files)
    return [f"{folder / ANSWER_SHEET} has answers in it, so it was left as it is."] if is_filled_in else []


def _planted(enrolled: Enrolled) -> str:
    places = ((plant.lesson, f"case {plant.case}" if plant.case else plant.term) for plant in enrolled.planted)
    return "; ".join(f"{lesson}: {place}" if place else lesson for lesson, place in places)


def _is_filled_in(sheet: Path) -> bool:
    """Whether the answer sheet has answers in it. In a blank one, each row is an id and then only commas."""
    if not sheet.is_file():
        return False
    header, *rows = sheet.read_bytes().splitlines() or [b""]
    blank = b"," * max(header.count(b","), 1)
    return not all(row.endswith(blank) for row in rows)


def _remarks(students: Sequence[str], earlier: Sequence[Enrolled], drawn: Sequence[Enrolled], force: bool) -> list[str]:
    remarks = []
    if gone := [each.student for each in earlier if each.student not in students]:
        fate = "Their old files are still there, but they cannot be marked." if force else "They keep their data."
        remarks.append(f"No longer on the roster: {listed(gone)}. {fate}")
    if moved := [f"{each.student} in {each.folder}" for each in drawn if each.folder != each.student]:
        remarks.append(f"Some ids cannot name a folder, so their files are under another name: {listed(moved)}.")
    if narrow := [each.student for each in drawn if each.margin < 1]:
        remarks.append(f"A marked verdict stayed fairly near its threshold, draw after draw, for {listed(narrow)}.")
    return remarks
