"""The folder in which the studio keeps its images, marks, questions and programs, and which `learn` reads."""
