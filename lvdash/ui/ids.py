"""The ids of the page's fixed parts. assets/*.js and the browser tests know them too."""

from lvdash.figures.view import PHASE_PLANE, SIDE_A, SIDE_B, TIME_SERIES, VECTOR_FIELD

FIGURES = (TIME_SERIES, PHASE_PLANE, VECTOR_FIELD)
SIDE_FIGURES = (SIDE_A, SIDE_B)

BOOT = "boot"
FIRST_PICTURE = "first-picture"
PICKERS = "pickers"
CONTROLS = "controls"
EQUATIONS = "equations"
ASSUMPTIONS = "assumptions"
EDITOR = "editor"
MATRIX = "matrix"
ENTRY = "entry"
WEB = "web"
MODIFIERS = "modifiers"
KERNELS = "kernels"
EVENTS = "events"
ADDERS = "adders"
AXES = "axes"
SIDE_CONTROLS = "side-controls"
SIDE_TEXT = "side-text"
JOB_REQUEST = "job-request"
JOB_DONE = "job-done"
JOB_STATUS = "job-status"
JOB_PROGRESS = "job-progress"
JOB_TEXT = "job-text"
PREVIEW = "preview"
PASTED = "pasted"
THEME = "theme"
UNDO = "undo"
OPEN_WHOLE = "open-whole"
DIALOG = "dialog"
DIALOG_TITLE = "dialog-title"
DIALOG_BODY = "dialog-body"
NOTICE = "notice"
NOTE = "note"
OFFLINE = "offline"
TOAST = "toast"
SENTENCE = "sentence"
WARNINGS = "warnings"
EQUILIBRIA = "equilibria"
ORBIT = "orbit"


def control(kind: str, key: str) -> dict[str, str]:
    """`kind` is slider, box, select or switch. `key` is a path in the scenario, or `view.` and a setting."""
    return {"kind": kind, "key": key}
