"""Navigation and theme. Start it with `neuroscan app` or `streamlit run app.py`."""

from neuroscan.ui.shell import run_app

run_app()
