"""Which of a file's notes tell of a drug, or of a press of the patient's button. A reader can overrule either."""

import re
from functools import lru_cache

from neuroscan.findings.bedside import DRUG, PRESS
from neuroscan.findings.drug_names import ABBREVIATIONS, OTHER_NAMES
from neuroscan.findings.kind import FindingKind


def _any_of(words: str) -> re.Pattern[str]:
    """Whole words, though a digit may touch them, as in "Ativan2mg"."""
    return re.compile(rf"(?<![^\W\d])(?:{words})(?![^\W\d])", re.IGNORECASE)


# German and other languages drop the final e.
_GENERIC_NAMES = {
    spelling: generic
    for generic, others in OTHER_NAMES.items()
    for name in (generic, *others.split())
    for spelling in (name, name.removesuffix("e"))
} | {short.lower(): generic for short, generic in ABBREVIATIONS.items()}
# These are also a button, a first name and a plain word, unless more is said.
_AMBIGUOUS = {"pb": r"pb(?= ?\d+ ?mg)", "lev": r"(?-i:LEV)|lev(?= ?\d)", "versed": r"(?<!well.)versed"}
_NAME = _any_of("|".join(_AMBIGUOUS.get(name, name) for name in _GENERIC_NAMES))
_CLASS = _any_of(r"benzos?|benzodiazepines?|bzd|a[se][md]s?|sedation|meds?|medications?|drugs?|pb")
# Ten grams or more are a weight or a meal, and an amount in a volume is a level.
_AMOUNT = r"\d ?(mgs?|mcg|[uµμ]g|(milli|micro)grams?)|(?<![\d.,])\d([.,]\d\d?)? ?(g|gm|grams?)"
_DOSE = re.compile(rf"({_AMOUNT})(pe)?\b(?! ?(/ ?[dm]?l\b|%))", re.IGNORECASE)
_ACT = _any_of(
    r"given|gave|administered|received|bolus(ed)?|load(ed|ing)?|push(ed)?|i\.?v|start(ed)?|restarted|stop(ped)?|off"
    r"|paused|increased|decreased|reduced|gegeben"
)
_NOT_GIVEN = _any_of(
    r"no|not|never|none|without|\w+n[’']t|refus\w+|declin\w+|withh[eo]ld|held|hold|missed|omitted|avoid|cancel+ed"
    r"|allerg\w+|intoleran\w+|contraindicated|levels?|trough|kein\w*|nicht|ohne|spiegel|pas|sans"
)
_AT_ANOTHER_TIME = _any_of(
    r"consider\w*|plan\w*|will|may|might|should|if|suggest\w*|recommend\w*|discuss\w*|request\w*|order(ed|ing)?|due"
    r"|await\w*|waiting|prepar\w+|ready|needs?|(to|please) (give|start|load|be)|yesterday|tomorrow|last (night|dose)"
    r"|ago|earlier|history|hx|home|takes|taking|usual(ly)?|current(ly)?|meds:|medications:"
)
# "Lorazepam given with no effect" was given, while "calm after lorazepam" says nothing of when it was.
_OUTCOME = _any_of(
    r"(no|without) (\w+ )?(effect|response|change|improvement|seizures?)|not (effective|responding)|on hold"
)
_ONLY_IN_PASSING = _any_of(r"pre|before|prior|post|after|since|despite|s/p|(pt|patient|still|remains|is) on|^on")
_CLAUSE_END = re.compile(r",\s|;|(?<!\bpt)(?<!\bpat)\.\s|\s(?:but|so|then)\s", re.IGNORECASE)
# What "Name, not given" and "Name 4 mg, held" end with.
_TAKEN_BACK = re.compile(r"\W*(not (yet )?(given|administered)|refused|declined|held|withheld|if\b.*)\W*", re.I)
_EXPORTED_DRUG = re.compile(r"Drug \((confirmed|in the file)\)")

_BUTTON = _any_of(
    r"(patient|pt|pat)\.?[ -]?(event|button|alarm|marker)|(event|push|alarm|seizure|sz)[ -]?(button|btn)"
    r"|button[ -]?(press|push)(ed|es)?|(press|push)(ed|es)? (the |his |her )?button|event (marker )?pressed"
    r"|(patienten|ereignis|anfalls|alarm)-?(taster?|knopf)|bouton (du )?patient|pulsante paziente|drukknop"
)
# These mean a press only where they are the whole note.
_BUTTON_ALONE = re.compile(r"\W*(pb|pbe|pb (event|press(ed)?)|button|mark on)[\W\d]*", re.IGNORECASE)
_NO_PRESS = _any_of(
    r"(no|not|never|\w+n[’']t|without|unable to) (\w+ ){0,2}(press\w*|push\w*|button|event)|not (pressed|working)"
    r"|test(ed|ing)?|check(ed)?|explained|instructed|reminded|shown|given|(un|dis)(plugged|connected)|released?"
    r"|(left|right|mouse|response|call) button|(button|event) (off|end)"
)


def _tells_of_a_dose(clause: str) -> bool:
    clause = _OUTCOME.sub("", clause)
    if "?" in clause or _NOT_GIVEN.search(clause) or _AT_ANOTHER_TIME.search(clause):
        return False
    named = _NAME.search(clause) or _DOSE.search(clause)
    if named is None:
        return bool(_CLASS.search(clause) and _ACT.search(clause) and not _BUTTON.search(clause))
    in_passing = _ONLY_IN_PASSING.search(clause[: named.start()].strip())
    return not in_passing or bool(_ACT.search(clause, named.end()))


def _is_drug(text: str) -> bool:
    clauses = _CLAUSE_END.split(text)
    for number, clause in enumerate(clauses):
        following = clauses[number + 1] if number + 1 < len(clauses) else ""
        # "Allergies: phenytoin, valproate" is one list.
        heads_a_list = ":" in clause or _NAME.fullmatch(following.strip())
        if _tells_of_a_dose(clause):
            if not _TAKEN_BACK.fullmatch(following):
                return True
        elif heads_a_list and (_NOT_GIVEN.search(clause) or _AT_ANOTHER_TIME.search(clause)):
            return False
    return False


# A followed record's notes are all read again whenever one is added.
@lru_cache(maxsize=2**17)
def kinds_in(note: str) -> tuple[FindingKind, ...]:
    """DRUG, PRESS, both or neither."""
    text = note.replace("_", " ")
    is_drug = _EXPORTED_DRUG.match(text) or _is_drug(text)
    is_press = _BUTTON_ALONE.fullmatch(text) or any(
        _BUTTON.search(clause) and not _NO_PRESS.search(clause) for clause in _CLAUSE_END.split(text)
    )
    return tuple(kind for kind, is_told in ((DRUG, is_drug), (PRESS, is_press)) if is_told)


def generic_names_in(note: str) -> list[str]:
    """Those of the known drugs that it names. Unlike its own words, they cannot name a patient."""
    names = (_GENERIC_NAMES.get(name.casefold()) for name in _NAME.findall(note.replace("_", " ")))
    return list(dict.fromkeys(filter(None, names)))


def says_more_than_a_press(note: str) -> bool:
    """Whether it has other words than the button's name."""
    return not _BUTTON_ALONE.fullmatch(note) and len(re.findall(r"[^\W\d_]", _BUTTON.sub("", note))) > len("pressed")
