"""The meaning of each rule of `english.lark`: a function for each, by the same name."""
