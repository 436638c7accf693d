from neuroscan.ui.pages import analyse
from neuroscan.ui.shell import run_page

run_page(analyse.show)
