from neuroscan.ui.pages import review
from neuroscan.ui.shell import run_page

run_page(review.show)
