"""The words of Moodle's grading worksheet, from its language packs, and what a status in it means."""

import re
from dataclasses import dataclass
from datetime import timedelta

from judge.grading.dates import read_duration
from judge.grading.students import folded

# Each of these matches a whole heading, in lower case.
STATUS_HEADING = (
    "status|statut|estado|estat|stato|egoera|durum|būsena|статус|κατάσταση|الحالة|ステータス|状态|상태"
)
GROUP_HEADING = (
    "groups?|teams?|gruppe|groupe|grupo|gruppo|groep|grup[pa]?|grupė|taldea|групп[аы]|група|ομάδα|المجموعة"
    "|グループ|小组|그룹"
)
COMMENTS_HEADING = (
    r"feedback comments|feedback als kommentar|feedback par commentaires|feedback tekstvak|commenti"
    r"|coment[aá]ri(os|s|i) de (retro\w+|feedback)\.?|återkopplingskommentarer|geri bildirim yorumları"
    r"|отзыв в виде комментария|フィードバックコメント|反馈意见|피드백 코멘트"
)

_LATE = re.compile(
    r"\b(late|zu spät|später|verspätet|en retard|tarde?|retraso|después|laat|in ritardo|atrasad[oa]"
    r"|fora de prazo|beranduago|întârziere|vėluojama|sonrası|αργά|пізніше|متأخر|muộn)\b"
    r"|(?<=\w) sent$|срок выполнения закончился|遅く提出|迟|之后|늦음"
)
_DRAFT = re.compile(
    r"draft|entwurf|brouillon|borrador|bozza|concept|rascunho|trabalho em curso|esborrany|utkast|taslak"
    r"|черновик|чорновик|下書き|草稿|초안"
)
_NOTHING = re.compile(
    r"no submission|keine abgabe|pas de travail remis|sin entrega|nessuna consegna|geen ingestuurde"
    r"|não submetido|no s'ha tramès|ingen inlämning|нет ответа"
)


@dataclass(frozen=True)
class Status:
    text: str = ""
    late: bool = False
    late_by: timedelta | None = None  # zero if on time; None if the status does not tell
    extended: bool = False
    draft: bool = False
    nothing_submitted: bool = False
    understood: bool = True


def read_status(text: str) -> Status:
    """Moodle joins the parts of a status with dashes. Only a delay and an extension's date have numbers."""
    state = folded(text)
    if not state:
        return Status()
    if _NOTHING.match(state):
        return Status(text, nothing_submitted=True)
    parts = re.split(" [-–—] ", state)
    delays = [part for part in parts if _LATE.search(part)]
    numbered = [part for part in parts if re.search(r"\d", part) and part not in delays]
    dated = [part for part in numbered if re.search(r"\d{4}", part)]
    understood = len(dated) == len(numbered) or bool(delays)
    late_by = timedelta(0) if understood else None
    if delays:
        late_by = read_duration(_LATE.sub(" ", delays[0]))
    return Status(text, bool(delays), late_by, bool(dated), bool(_DRAFT.match(state)), understood=understood)
