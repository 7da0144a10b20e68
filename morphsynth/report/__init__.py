"""A program and its answer made visible: as one self-contained HTML page, or in a notebook."""

from morphsynth.report.pages import answer_report, answer_view, program_report, program_view

__all__ = ["answer_report", "answer_view", "program_report", "program_view"]
