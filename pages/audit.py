from neuroscan.ui.pages import audit
from neuroscan.ui.shell import run_page

run_page(audit.show)
