"""From examples to a program, by bottom-up growth. Start at `learner`; each folder is a step."""
