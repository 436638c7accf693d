from neuroscan.ui.pages import home
from neuroscan.ui.shell import run_page

run_page(home.show)
