from neuroscan.ui.pages import patient
from neuroscan.ui.shell import run_page

run_page(patient.show)
