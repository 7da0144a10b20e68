name: morphsynth
display_name: morphsynth
categories: [Segmentation, Measurement]
contributions:
  commands:
    - {id: morphsynth.widget, title: Ask or learn, python_name: "morphsynth.napari.widget:Morphsynth"}
    - {id: morphsynth.coins, title: Open the coins, python_name: "morphsynth.napari.samples:coins"}
    - {id: morphsynth.shapes, title: Open the shapes, python_name: "morphsynth.napari.samples:shapes"}
    - {id: morphsynth.eutectic, title: Open the eutectic, python_name: "morphsynth.napari.samples:eutectic"}
    - {id: morphsynth.grains_3d, title: Open the grains, python_name: "morphsynth.napari.samples:grains_3d"}
  widgets:
    - {command: morphsynth.widget, display_name: Ask or learn}
  sample_data:
    - {command: morphsynth.coins, key: coins, display_name: Coins}
    - {command: morphsynth.shapes, key: shapes, display_name: Shapes}
    - {command: morphsynth.eutectic, key: eutectic, display_name: Lamellar eutectic}
    - {command: morphsynth.grains_3d, key: grains_3d, display_name: Grains (a volume)}
