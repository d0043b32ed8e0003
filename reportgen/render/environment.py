"""Where templates come from, and how a fault in a user's template is reported."""

import traceback
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import fields
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jinja2 import (
    BaseLoader,
    ChoiceLoader,
    Environment,
    FileSystemBytecodeCache,
    FileSystemLoader,
    PrefixLoader,
    StrictUndefined,
    TemplateError,
    TemplateNotFound,
    TemplateSyntaxError,
)
from jinja2.bccache import Bucket

from reportgen.errors import InputError, excerpt, suggestion
from reportgen.render.filters import FILTERS, TESTS, printed
from reportgen.render.sandbox import BUILT_IN, Sandbox
from reportgen.resources import TEMPLATES
from reportgen.spec.analysis import Spec

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis

LAYOUTS = ("full", "brief", "teaching")
TEMPLATE_SUFFIXES = (".html", ".htm", ".j2", ".jinja", ".txt", ".css")


class _CompiledTemplates(FileSystemBytecodeCache):
    """A cache of compiled templates.

    Jinja keeps these in a folder that only this user can write. A cache that fails costs time and nothing else.
    """

    def load_bytecode(self, bucket: Bucket) -> None:
        try:
            super().load_bytecode(bucket)
        except Exception:
            bucket.reset()

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


class _UserFolder(FileSystemLoader):
    """Serves only templates, and only from inside the folder."""

    def get_source(self, environment: Environment, template: str) -> tuple[str, str, Callable[[], bool]]:
        folder = Path(self.searchpath[0])
        path = (folder / template).resolve()
        if path.suffix.lower() not in TEMPLATE_SUFFIXES or not path.is_relative_to(folder):
            raise TemplateNotFound(template)
        try:
            return super().get_source(environment, template)
        except UnicodeDecodeError:
            raise InputError("The template is not UTF-8 text. Save it as UTF-8.", file=str(path)) from None


def _code_stamp() -> str:
    """A stamp of our own code, for the cache's key.

    Compiled templates also depend on how the environment and its filters are set up.
    """
    sources = (Path(__file__).with_name(name).read_bytes() for name in ("environment.py", "filters.py", "numbers.py"))
    return f"{zlib.crc32(b''.join(sources)):08x}"


def _new_environment(user_folder: Path | None) -> Environment:
    ours = FileSystemLoader(TEMPLATES)
    loaders: list[BaseLoader] = [PrefixLoader({BUILT_IN.rstrip("/"): ours}), ours]
    if user_folder:
        loaders.insert(0, _UserFolder(user_folder, encoding="utf-8-sig"))
    environment = Sandbox(
        loader=ChoiceLoader(loaders),
        autoescape=lambda name: not (name or "").endswith(".txt"),
        undefined=StrictUndefined,
        finalize=printed,
        auto_reload=False,
        extensions=["jinja2.ext.loopcontrols"],
    )
    with suppress(OSError, RuntimeError):
        environment.bytecode_cache = _CompiledTemplates(pattern=f"reportgen-{_code_stamp()}-%s.cache")
    environment.filters.update(FILTERS)
    environment.tests.update(TESTS)
    return environment


@lru_cache(maxsize=1)
def built_in_environment() -> Environment:
    return _new_environment(None)


def user_template(spec: Spec) -> Path | None:
    """The file that `report.template` names, unless it names one of our layouts."""
    name = spec.report.template
    if name.lower() in LAYOUTS:
        return None
    path = spec.origin.resolve(name)
    with suppress(OSError, ValueError):
        if path.is_file() and path.suffix.lower() in TEMPLATE_SUFFIXES:
            return path.resolve()
    advice = suggestion(name, LAYOUTS, "layouts")
    raise spec.origin.error(f"{excerpt(name)} is neither a layout nor an HTML template. {advice}", "report", "template")


def environment_for(spec: Spec) -> Environment:
    """The Jinja environment for this spec.

    A user's templates are read afresh for each report, since they may be editing them.
    """
    template = user_template(spec)
    return _new_environment(template.parent) if template else built_in_environment()


def analysis_names(analysis: "Analysis") -> dict[str, Any]:
    """The variables that sections and sentences share."""
    names = {field.name: getattr(analysis, field.name) for field in fields(analysis)}
    return {**names, "analysis": analysis, "words": analysis.spec.report.words}


def _template_place(error: Exception) -> tuple[str, int | None] | None:
    if isinstance(error, TemplateSyntaxError) and error.filename:
        return error.filename, error.lineno
    frames = traceback.extract_tb(error.__traceback__)
    places = [(frame.filename, frame.lineno) for frame in frames if frame.filename.lower().endswith(TEMPLATE_SUFFIXES)]
    return next((place for place in reversed(places) if not Path(place[0]).is_relative_to(TEMPLATES)), None)


@contextmanager
def blaming_user_templates() -> Iterator[None]:
    """Turns an error in a user's template into an InputError.

    An error raised through a line of a user's template is bad input. One in ours alone is a bug, and stays one.
    """
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        place = _template_place(error)
        if place is None or Path(place[0]).is_relative_to(TEMPLATES):
            raise
        if isinstance(error, TemplateNotFound):
            cause = f"there is no template {error.name} beside it or in reportgen"
        else:
            cause = (error.message if isinstance(error, TemplateError) else None) or str(error)
        message = f"The template failed: {excerpt(cause, 200).rstrip('.')}. docs/templates.md lists what it can use."
        raise InputError(message, file=place[0], place=f"line {place[1]}") from error
