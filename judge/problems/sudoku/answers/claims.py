"""Sentences that say "no solution" or "I give up"."""

import re
from dataclasses import dataclass
from typing import Literal

LONGEST_SENTENCE = 300


def _any_of(*phrases: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(phrases)})\b")


# Matched against lower-case words with single spaces between and no apostrophes.
_PUZZLE = "(?:sudoku|puzzle|board|grid)"
_CANNOT = "(?:can ?not|cant|could not|couldnt|unable to|not able to|failed to|did not|didnt)"
_UNSOLVABLE = _any_of(
    "no ?(?:valid |possible |feasible )?(?:solutions?|answers?)|(?:zero|(?<![.])0) solution ?s",
    "(?:un|in|not |non ?|isnt )(?:solve?able|soluble|feasible|satisfiable)",
    "unsat|impossible|(?:not|isnt) possible|contradiction|contradictory",
    f"{_CANNOT} (?:be )?(?:solved?|completed?|find (?:a |any |the )?(?:valid )?(?:solution|answer))",
    "(?:not|doesnt|hasnt) (?:have|got) (?:a |any )?(?:valid )?solutions?",
    "(?:solutions?|answer) (?:(?:does not|do not|doesnt) exists?|(?:was )?not found)",
    "solutions(?: found)? 0|solvable (?:false|no)",
    f"(?:invalid|inconsistent) {_PUZZLE}|{_PUZZLE} is (?:invalid|not valid|inconsistent)",
    "(?:there (?:is|are)|found) not (?:a|any) solutions?|no way to (?:solve|complete)",
    f"not an? (?:valid|legal|solvable) {_PUZZLE}|(?:illegal|bad|incorrect) {_PUZZLE}|solving failed|no sol",
    "keine lösung|(?:pas de|aucune) solution|(?:sin|no hay|no tiene) soluci[oó]n|sem solução",
    "nessuna soluzione",
    "нет решени[яй]|решени[яй] нет|\\w*[无無]解",
)
# These may be about the form of the input, so they count only for a puzzle whose givens clash.
_INVALID = _any_of(
    "invalid|not valid|illegal|inconsistent|(?:bad|wrong|incorrect) input",
    "conflict(?:s|ing)?|duplicates?|clash(?:es)?",
)
_GAVE_UP = _any_of("(?:gave|give|gives|giving|given) ?up")
_OUT_OF_BUDGET = _any_of("generations?|within|limit|timeout|timed out|out of time")
_CONDITION = _any_of("if|whether|when|unless|otherwise|may|might|maybe|usage|example")
_NOT_FINAL = _any_of(
    "yet|so far|branch(?:es)?|depth|here|(?:not|isnt|never) (?:impossible|unsolvable|giv(?:e|ing) up)",
    "(?<!after )(?<!by )(?<!with )(?<!using )"
    "(?:(?:solv|check|try|search|retry|restart|continu|switch|fall|guess)ing|backtrack(?:ing)?)"
    "(?! (?:has |have )?(?:found|finds|failed|gave|could|did|returned|yielded|produced))",
)
_DENIAL = re.compile(r" (?:0(?![.]| [mµn]?s)|false|no$)\b")  # "unsolvable: 0", but not "impossible (0 ms)"
_COUNT = re.compile(r" [0-9]+\b(?![.]| [mµn]?s)")
_CLAUSE_END = re.compile(r"\.\.\.+|…|[:>.,!;|]\s")
_BARE_WORD = re.compile(
    r"(?:\W*(?:case|test|test case|scenario|puzzle|solution|solved|answer|result|output)[ #0-9\"']*:)?"
    r"\W*(?:-1|no|none|null|nil|false|invalid)\W*",
    re.IGNORECASE,
)
_LETTERS = re.compile(r"[^\W\d_]{2}")
_FILLER = _any_of(
    "an?|the|this|that|any|all|it|its|i|we|there|theres|is|are|was|be|has|have|exists?|found|and|one",
    "after|at|for|in|of|to|within|no|sorry|unfortunately|apparently|error|given|provided",
    f"{_PUZZLE}|problem|case|input|output|result|status|answer|solution|solver?",
    "generations|iterations|steps|time|limit|seconds|m?s|[0-9][0-9.]*[mµn]?s?",
)


@dataclass(frozen=True)
class Claim:
    status: Literal["unsolvable", "gave_up"]
    plain: bool  # the line says nothing else, so it cannot be a remark on a grid that came before
    needs_clash: bool = False


def claim_in(line: str) -> Claim | None:
    if _BARE_WORD.fullmatch(line[:LONGEST_SENTENCE]):
        return Claim("unsolvable", plain=False)
    if not _LETTERS.search(line):
        return None
    line = line.strip()[-LONGEST_SENTENCE:]
    clauses = [_words(clause) for clause in _CLAUSE_END.split(line)]
    sentence = " ".join(filter(None, clauses))
    found = _GAVE_UP.search(sentence) or _UNSOLVABLE.search(sentence)
    if not found and _says_invalid(clauses) and not line.endswith(("?", "...", "…")):
        return Claim("unsolvable", plain=False, needs_clash=True)
    if not found or line.endswith("?") or _DENIAL.match(sentence, found.end()):
        return None
    # Of a prompt and a sentence on one line, or of "Solving... impossible", the end is what counts.
    position = next((index for index, clause in enumerate(clauses) if found[0] in clause), None)
    if position is None and not found[0].startswith(("solutions", "solvable")):
        return None  # "Unique: no. Solution found."
    rest = clauses[position:]
    if _CONDITION.search(rest[0]) or _NOT_FINAL.search(" ".join(rest)):
        return None
    is_count = _COUNT.match(sentence, found.end()) or f" {sentence[: found.start()]}".endswith(" 0 ")
    plain = _is_plain(sentence) and not is_count
    if line.endswith(("...", "…")) and not plain:
        return None
    return Claim(
        "gave_up" if found.re is _GAVE_UP or _OUT_OF_BUDGET.search(sentence) else "unsolvable", plain
    )


def _says_invalid(clauses: list[str]) -> bool:
    for clause in clauses:
        found = _INVALID.search(clause)
        if (
            found
            and not _CONDITION.search(clause)
            and not re.search(r"\b(?:no|0|not) ", clause[: found.start()])
        ):
            return not _DENIAL.match(" ".join(clauses), " ".join(clauses).index(found[0]) + len(found[0]))
    return False


def _is_plain(sentence: str) -> bool:
    return not _FILLER.sub("", _UNSOLVABLE.sub("", _GAVE_UP.sub("", sentence))).strip()


def _words(text: str) -> str:
    """A decimal such as 1.0 stays one word."""
    return " ".join(re.findall(r"[0-9]+\.[0-9]+|[^\W_]+", re.sub("['’]", "", text.lower())))
