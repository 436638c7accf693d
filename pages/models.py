from neuroscan.ui.pages import models
from neuroscan.ui.shell import run_page

run_page(models.show)
