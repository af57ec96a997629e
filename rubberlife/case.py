"""A case: a script whose function `case` turns keywords into a study."""

import importlib.util
import inspect
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rubberlife.keywords import converted, plain
from rubberlife.name_clash import clash
from rubberlife_base import checks
from rubberlife_base.errors import AnalysisError, InputError

if TYPE_CHECKING:
    from rubberlife.result import Result
    from rubberlife.study import Study


def bundled_cases() -> dict[str, Path]:
    """They are inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parent
    folder = package / "cases" if (package / "cases").is_dir() else package.parent / "cases"
    return {script.stem: script for script in sorted(folder.glob("*.py"))}


def script_of(case: str | PathLike[str]) -> Path:
    """A path to a script, or else the name of a bundled case."""
    if Path(case).is_file():
        return Path(case).resolve()
    if Path(case).suffix or len(Path(case).parts) > 1:
        raise InputError(f"there is no script {case}; the bundled cases are: {', '.join(bundled_cases())}")
    checks.one_of("case", str(case), bundled_cases())
    return bundled_cases()[str(case)]


@dataclass(frozen=True)
class Case:
    name: str
    function: Callable[..., Any]

    @staticmethod
    def of(case: str | PathLike[str] | Callable[..., Any]) -> "Case":
        """From a bundled name, a script, or the function itself."""
        if callable(case):
            script = getattr(case, "__globals__", {}).get("__file__")
            return Case(Path(script).stem if script else getattr(case, "__name__", "case"), case)
        script = script_of(case)
        if message := clash(script.parent):
            raise InputError(message)
        spec = importlib.util.spec_from_file_location(f"_rubberlife_case_{script.stem}", script)
        if spec is None or spec.loader is None:
            raise InputError(f"{case} is not a Python script; a case is a .py file with a function case(...)")
        if str(script.parent) not in sys.path:
            sys.path.append(str(script.parent))
        module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
        with users_code(str(script)):
            try:
                exec(compile(script.read_bytes(), script, "exec"), vars(module))
            except SystemExit as stop:
                raise InputError(
                    f"{_place(str(script), stop)}: the script exits while it is read; keep rl.main(case), and "
                    'anything else that ends it, under `if __name__ == "__main__":`'
                ) from stop
        if not callable(function := getattr(module, "case", None)):
            raise InputError(f"{case} has no function case(...) that returns an rl.Study; `rubberlife new` gives one")
        return Case(script.stem, function)

    @property
    def keywords(self) -> dict[str, inspect.Parameter]:
        parameters = inspect.signature(self.function).parameters.items()
        return {name: each for name, each in parameters if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)}

    def check_keyword(self, name: str) -> None:
        checks.one_of(f"keyword of the case {self.name}:", name, self.keywords)

    def value_of(self, name: str, text: str) -> Any:
        """A keyword's value from the command line, by the keyword's annotation or default."""
        self.check_keyword(name)
        return converted(self.keywords[name], text)

    def parameters(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Every keyword, with the defaults filled in."""
        for name in given:
            self.check_keyword(name)
        values = {name: given.get(name, each.default) for name, each in self.keywords.items()}
        if missing := [name for name, value in values.items() if value is inspect.Parameter.empty]:
            raise InputError(f"the case {self.name} has no default for {missing[0]}; give --set {missing[0]}=VALUE")
        return values

    def study(self, given: Mapping[str, Any]) -> "Study":
        from rubberlife.study import Study

        parameters = self.parameters(given)
        with users_code(self._file):
            study = self.function(**parameters)
        checks.instance(f"what the case {self.name} returns", study, Study)
        return study

    def label(self, result: "Result", given: Mapping[str, Any]) -> "Result":
        return result.named(self.name, {name: plain(value) for name, value in self.parameters(given).items()})

    def concluded(self, result: "Result") -> "Result":
        """With what the script's own function `conclude(result)` adds, by `result.with_findings`, if it has one."""
        return self._hook("conclude", result, type(result), result)

    def figures(self, result: "Result") -> dict[str, Any]:
        """What the script's own function `figures(result)` draws, if it has one: Matplotlib figures by name."""
        return dict(self._hook("figures", result, Mapping, {}))

    def _hook(self, name: str, result: "Result", kind: type, otherwise: Any) -> Any:
        hook = getattr(self.function, "__globals__", {}).get(name)
        if not callable(hook):
            return otherwise
        with users_code(self._file):
            answer = hook(result)
        checks.instance(f"what {name}() of the case {self.name} returns", answer, kind)
        return answer

    @property
    def _file(self) -> str:
        return getattr(getattr(self.function, "__code__", None), "co_filename", "")


@contextmanager
def users_code(script: str) -> Iterator[None]:
    """A fault in a script is bad input: one message, with the line."""
    try:
        yield
    except (InputError, AnalysisError, MemoryError):
        raise
    except SyntaxError as error:
        raise InputError(f"{error.filename}, line {error.lineno}: {error.msg}") from error
    except Exception as error:
        raise InputError(f"{_place(script, error)}: {type(error).__name__}: {error}") from error


def _place(script: str, error: BaseException) -> str:
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == script]
    return f"{script}, line {lines[-1]}" if lines else script
