"""The report: tables, figures and one self-contained page, rebuilt from a results folder."""

from swarmstudy.folders import house_matplotlib

house_matplotlib()
