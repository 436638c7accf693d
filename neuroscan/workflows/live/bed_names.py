"""A bed's name leaves the machine with its alerts, so it must not give the patient away."""

import re

from neuroscan.store.filing import spelling
from neuroscan.store.filing.patients import Patient
from neuroscan.store.filing.worklist import Summary

# A shorter name or ID turns up inside other words by chance, so it only counts as a word of its own.
_LEAST_LETTERS_WITHIN_A_WORD = 4


def _squeezed(text: str) -> str:
    return re.sub(r"[\W_]+", "", spelling.folded(text))


def names_patient(bed: str, patient: Patient) -> bool:
    """Whether it holds the ID or a part of the name, whatever their case, accents and punctuation."""
    words = spelling.words_of(bed) | set(re.findall(r"[^\W\d_]+", spelling.folded(bed)))
    names = {word for word in spelling.words_of(patient.name) if len(word) > 1 or not word.isascii()} - {"bed"}
    numbers = re.findall(rf"\d{{{_LEAST_LETTERS_WITHIN_A_WORD},}}", patient.code)
    return any(
        part in words or ((len(part) >= _LEAST_LETTERS_WITHIN_A_WORD or not part.isascii()) and part in _squeezed(bed))
        for part in {*names, *numbers, _squeezed(patient.code)}
    )


def name_to_send(bed: str, record: Summary) -> str:
    """The bed's name, or the record's number if the bed has none that may leave."""
    return bed if bed and not names_patient(bed, record.patient) else f"Record {record.id}"
