from neuroscan.ui.pages import settings
from neuroscan.ui.shell import run_page

run_page(settings.show)
