"""Sliders and other widgets for JupyterLab."""
