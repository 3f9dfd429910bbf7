"""What detection tries on a program, and in which order: each form of the puzzle, by each route."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from judge.languages.driving import assembled, is_python
from judge.model.interface import PLAIN, Calling, Interface
from judge.model.program import Program
from judge.problems.sudoku.clues import Clues, is_usable_name
from judge.problems.sudoku.dialects import VIA
from judge.problems.sudoku.feeding import Conventions
from judge.problems.sudoku.forms import Form, forms_for
from judge.problems.sudoku.functions import function_callings, leetcode_callings
from judge.problems.sudoku.geometry import Box
from judge.problems.sudoku.routes import routes_for, suits
from judge.problems.sudoku.samples import SAMPLE_BOX, samples_in

MOST_HINTS = 3
MOST_EARLY_NAMES = 12  # tries with a file's name on stdin, before the dialects
MOST_PAIRS = 500  # of a form and a route; each try costs time beyond the program's own

_STDIN = "stdin"
_THEN = ", with the replies "


@dataclass(frozen=True)
class Candidates:
    usual: list[Calling]  # all are tried; the first is used when nothing speaks for another
    further: list[Calling]  # tried after those, while there is time
    remedies: list[Calling] = field(default_factory=list)  # never used, but suggested if they work
    writes_files: bool = False  # the answer may be in a file whose name only a run will show
    replies: Sequence[tuple[str, ...]] = ()  # each is tried with the best way, if that does not pass

    def named(self, name: str) -> Calling | None:
        """The candidate that is shown by this name, perhaps `with_output_file` and `with_replies`."""
        callings = [*self.usual, *self.further]
        file = name.partition(_THEN)[0].rpartition(" and ")[2]
        if self.writes_files and is_usable_name(file):
            callings += [with_output_file(calling, file) for calling in callings]
        if _THEN in name:
            callings += [with_replies(calling, replies) for calling in callings for replies in self.replies]
        return next((calling for calling in callings if calling.dialect == name), None)


def candidates_for(program: Program, conventions: Conventions, stated: Interface, box: Box) -> Candidates:
    """What is stated is never varied."""
    if stated.call:
        return Candidates(function_callings(stated), [])
    default, *others = conventions.dialects
    writable = [dialect for dialect in others if not dialect.cannot_write(box)]
    listed = [Calling(dialect.name, stated) for dialect in (default, *writable)]
    clues, samples = Clues(assembled(program, stated)), samples_in(program)
    forms = forms_for(clues, samples, conventions)
    if stated.args or stated.input_file or stated.driver:
        callings = [_calling(form, _STDIN, stated) for form in forms]
        return Candidates(listed, [calling for calling in callings if calling not in listed])

    routes = routes_for(clues, samples, program)
    # A program that reads a puzzle itself is judged as a whole, so its function cannot hide a faulty main.
    if not (clues.takes_usual_input or routes):
        return _for_functions(program, clues, listed, stated)
    if clues.takes_usual_input:
        routes = {_STDIN: PLAIN, **routes}
    paired = [(form, calling) for form, calling in _paired(forms, routes, stated) if calling not in listed]
    # These come early, since a program that solves its bundled puzzles may use up the time on them.
    hints = [calling for form, calling in paired if form.is_sampled and box == SAMPLE_BOX][:MOST_HINTS]
    further = [calling for _, calling in paired if calling not in hints]
    if clues.asks_for_a_file:
        # Such a program often asks again until it can open the file, so each dialect would run out of time.
        by_name = [calling for calling in further if calling.interface.stdin][:MOST_EARLY_NAMES]
        rest = [calling for calling in further if calling not in by_name]
        candidates = Candidates([listed[0], *hints], [*by_name, *listed[1:], *rest])
    elif clues.takes_usual_input:
        # The last dialects make room for the hints, so that a program that hangs costs no more time.
        ordered = [listed[0], *hints, *listed[1:]]
        candidates = Candidates(ordered[: len(listed)], [*ordered[len(listed) :], *further])
    else:
        candidates = Candidates([listed[0], *hints], [*further, *listed[1:]])
    if switch := clues.fast_switch():
        candidates = _with_switch_first(candidates, switch)
    writes_files = clues.writes_files and not stated.output_file
    return replace(candidates, writes_files=writes_files, replies=clues.replies())


def with_output_file(calling: Calling, file: str) -> Calling:
    return _extended(calling, f" and {file}", replace(calling.interface, output_file=file))


def with_replies(calling: Calling, replies: tuple[str, ...]) -> Calling:
    return _extended(calling, _THEN + " ".join(replies), replace(calling.interface, replies=replies))


def _extended(calling: Calling, words: str, interface: Interface) -> Calling:
    name = calling.dialect if VIA in calling.dialect else f"{calling.dialect}{VIA}{_STDIN}"
    return Calling(name + words, interface)


def _for_functions(program: Program, clues: Clues, listed: list[Calling], stated: Interface) -> Candidates:
    """For a program that seems to read nothing."""
    functions = leetcode_callings(program, stated)
    if functions:
        return Candidates([*functions, listed[0]], listed[1:])
    names = clues.solving_functions()[:2] if is_python(program) else []
    remedies = [calling for name in names for calling in function_callings(replace(stated, call=name))]
    return Candidates(listed, [], remedies)


def _with_switch_first(candidates: Candidates, switch: str) -> Candidates:
    """Without the switch, an animation may get through the small probes, and then run out of time."""

    def switched(calling: Calling) -> Calling:
        interface = replace(calling.interface, args=(*calling.interface.args, switch))
        return _extended(calling, f", with the argument {switch}", interface)

    further = [way for calling in candidates.further for way in (switched(calling), calling)]
    return Candidates([*map(switched, candidates.usual)], [*candidates.usual, *further])


def _paired(
    forms: Sequence[Form], routes: Mapping[str, Interface], stated: Interface
) -> Iterator[tuple[Form, Calling]]:
    """Each form by each route that suits it. A likely form by a rare route is as good as the reverse."""
    ranked = []
    for route_rank, (name, route) in enumerate(routes.items(), 1):
        fitting = [form for form in forms if suits(name, route, form.dialect)]
        ranked += [(route_rank * form_rank, form, name) for form_rank, form in enumerate(fitting, 1)]
    for _, form, name in sorted(ranked, key=lambda entry: entry[0])[:MOST_PAIRS]:
        yield form, _calling(form, name, stated.over(routes[name]))


def _calling(form: Form, route: str, interface: Interface) -> Calling:
    name = form.dialect.name if route == _STDIN else f"{form.dialect.name}{VIA}{route}"
    calling = Calling(name, interface)
    if form.rewrite:
        return _extended(calling, f", {form.description}", replace(interface, rewrite=form.rewrite))
    return calling
