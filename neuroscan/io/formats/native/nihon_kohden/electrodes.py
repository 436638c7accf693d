"""The .21E file, which names the electrode on each input, and the inputs' scales."""

from collections.abc import Sequence
from pathlib import Path

from neuroscan.errors import UnreadableFileError
from neuroscan.io.formats.format import Waiver, missing
from neuroscan.io.formats.native.companions import beside
from neuroscan.io.formats.native.sections import pairs, read_sections
from neuroscan.io.recording import ReadOptions
from neuroscan.io.wording import listed

_MICROVOLTS_A_STEP = 6399.902 / 65535
_DC_MICROVOLTS_A_STEP = 1000 * 24005.46 / 65535
_DC_INPUTS = {*range(42, 74), 76, 77}
_USUAL_SCALP_NAMES = "FP1 FP2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 T3 T4 T5 T6 FZ CZ PZ E PG1 PG2 A1 A2 T1 T2"
_USUAL_NAMES = dict(
    enumerate(
        [
            *(f"X{number}" for number in range(1, 12)),
            *(f"NA{number}" for number in range(1, 6)),
            *(f"DC{number:02}" for number in range(1, 33)),
            *("BN1", "BN2", "Mark1", "Mark2"),
            *(f"NA{number}" for number in range(6, 28)),
            *(f"X{number + 11}/BP{number}" for number in range(1, 5)),
            *(f"X{number}" for number in range(16, 166)),
            *("NA28", "Z"),
        ],
        start=26,
    )
) | {19: "E"}


def microvolts_of(number: int) -> tuple[float, float]:
    """The gain and the offset for an input's unsigned numbers."""
    return (_DC_MICROVOLTS_A_STEP, -12_002_900.0) if number in _DC_INPUTS else (_MICROVOLTS_A_STEP, -3200.0)


def names_file(path: Path) -> Path:
    """Machines differ in which input has which electrode, so the usual names could swap left and right."""
    names = beside(path, ".21E")
    if names is None:
        raise missing(f"{path.stem}.21E", "electrodes' names")
    return names


def labels_of(path: Path, numbers: Sequence[int], options: ReadOptions) -> tuple[list[str], list[str]]:
    """Each input's label, and warnings. A place on the scalp is guessed only for a record that was stored so."""
    file = names_file(path)
    sections = read_sections(file)
    lines = pairs(sections, "electrode") + pairs(sections, "reference")
    names = {int(number): name for number, name in lines if number.isdecimal() and len(number) < 9 and name}
    if not names and not options.stored:
        raise UnreadableFileError(
            f"{file.name}, which holds its electrodes' names, is empty or damaged; copy it again, or export as EDF+"
        )
    known = _USUAL_NAMES | names
    analysed = set(options.analysed.labels if options.analysed else ()) - {known.get(number) for number in numbers}
    usual = {n: name for n, name in enumerate(_USUAL_SCALP_NAMES.split()) if n in numbers and n not in known}
    guessed = usual if not names or analysed.intersection(usual.values()) else {}
    labels = [(known | guessed).get(number, f"Input {number}") for number in numbers]
    warnings: list[str] = []
    if guessed:
        taken = f"{file.name} gives some inputs no name, so the usual {listed(list(guessed.values()))} were taken"
        warnings.append(Waiver(f"{taken}; left and right may be swapped."))
    if unnamed := [label for number, label in zip(numbers, labels, strict=True) if number not in known | guessed]:
        warnings.append(
            f"{file.name} gives no name for {listed(unnamed)}, so their electrodes are unknown and a scan may leave "
            "them out. It may be cut short; copy it again, or give a mapping."
        )
    return labels, warnings
