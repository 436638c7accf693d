from neuroscan.ui.pages import records
from neuroscan.ui.shell import run_page

run_page(records.show)
