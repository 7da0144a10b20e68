"""The three uses: a question becomes a program, the program runs as a script, and it leaves as Python."""

import numpy as np

import morphsynth

answer = morphsynth.ask("sample:coins", "count the round coins that do not touch the border")
print(answer)

program = morphsynth.parse(str(answer.program))
mirrored = np.fliplr(morphsynth.read_image("sample:coins").pixels)
print("mirrored ", program(mirrored))

pipeline: dict = {"__name__": "pipeline"}
exec(program.to_python(), pipeline)
print("exported ", pipeline["run"](mirrored))
