"""How well the objects of an image were found, told without a drawing to compare with."""
