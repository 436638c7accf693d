"""Which of a file's notes are taken for a drug or for a press."""

import pytest

from neuroscan.findings.bedside import DRUG, PRESS
from neuroscan.findings.notes import generic_names_in, kinds_in

DRUGS = (
    "Lorazepam 4 mg IV|ATIVAN 2mg|Ativan2mg|propofol bolus|Keppra load|midazolam off|LEV 1500|PB 200 mg|PB load"
    "|fosPHT 20 mg PE/kg|Versed_gtt_increased|Phenytoin|Tavor 1 mg i.v.|Lacosamid 200mg|haloperidol 2.5 mg|MgSO4 2 g"
    "|sedation off|meds given|lorazepam given with no effect|no response, lorazepam 2 mg|2 mg Ativan given, not waking"
    "|post ictal ativan given|PRN Ativan 2 mg|propofol 50 mcg/kg/min|Drug (confirmed)|propofol on hold|Ativan 2 mg PRN"
    "|lorazepam 2mg IV given due to seizure|Ativan given as ordered|Ativan 2 mg IV per MD order|RN giving meds"
    "|Ativan given for seizure not stopping|Lorazepam 4 mg IV - seizure did not stop|Ativan 2 mg given will monitor"
    "|home dose of Keppra given|Propofol held for neuro exam|sedation hold|Seizure? Ativan 2 mg given|started on Keppra"
    "|no movement Ativan 2mg given|Lorazepam dose no. 2|Meds: Ativan 2 mg given|10:32 not waking, Ativan 2 mg"
)
PRESSES = (
    "Patient Event|Event button|Push button|pushbutton|PB|PB 2|Button pressed|Patiententaste|Patient_Button|Pt. event"
    "|MARK ON|EVENT PRESSED|mother pressed the button|Patient event, no jerking|button pressed by accident|PatientEvent"
    "|Patient event - RN checked pt|pt pressed button and was tested|Button press nurse testing patient"
)
NEITHER = (
    "no lorazepam given|allergic to phenytoin|consider midazolam|O2 2 l|Allergies: phenytoin, valproate|Ativan?"
    "|Lorazepam 4 mg not given|Lorazepam 4 mg, not given|phenytoin level 12|glucose 90 mg/dl|Keppra due|pt on Keppra"
    "|calm after lorazepam|Keppra given yesterday|will give Ativan|Meds: Keppra, Vimpat|didn't get Keppra|Photic 10 Hz"
    "|Eyes closed|Gain 7 uV|IV started|head elevated|XLEvent|XLSpike|button test|Test of event button|no button press"
    "|left button|MARK OFF|Event|Patient moving|did not press the button|Ativan 2 mg if it goes on|Stimulus/S 1|"
    "|weight 3200 g|ate 50 g of chocolate|Lev is visiting|pt well versed in this"
    "|drawing up Ativan|asked for Ativan|Ativan effect|propofol-induced suppression|burst suppression on propofol"
    "|AEDs: Keppra|Keppra 500 mg BID|after Ativan seizure stopped|5 min post Ativan 2 mg IV|beta due to Ativan"
    "|Keppra held|Keppra given at home|Ativan to be given|Ativan - not given|Allergies - phenytoin|Ativan given?"
    "|event button given to patient|testing the event button|Patient Event - test|Pushbutton check|5G router"
)


@pytest.mark.parametrize(("notes", "kinds"), [(DRUGS, (DRUG,)), (PRESSES, (PRESS,)), (NEITHER, ())], ids=range(3))
def test_a_note_is_read_as_staff_mean_it(notes, kinds):
    assert [note for note in notes.split("|") if kinds_in(note) != kinds] == []


@pytest.mark.parametrize("note", ["Button pressed; Ativan 2 mg given", "Push button Ativan given"])
def test_one_note_can_tell_of_both(note):
    assert kinds_in(note) == (DRUG, PRESS)


def test_the_generic_names_hold_nothing_else_of_the_note():
    assert generic_names_in("Synthetic One had KEPPRA, Ativan and lorazepam") == ["levetiracetam", "lorazepam"]
