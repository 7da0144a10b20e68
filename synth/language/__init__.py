"""The question language: controlled English and term syntax, which give the same terms."""
